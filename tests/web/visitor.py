"""What a person does on the page."""

import csv
import io
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

KEY, OTHER_KEY = "first-key", "second-key"
MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}


def as_csv(edges):
    text = io.StringIO()
    csv.writer(text).writerows([["source", "target", "weight"][: len(edges[0])], *edges])
    return text.getvalue().encode()


def id_of(job_path):
    return job_path.rpartition("/")[2]


def cells(page, selector):
    expect(page.locator(selector)).to_be_visible()
    rows = page.locator(f"{selector} tr:has(td)").all()
    return [row.locator("th, td").all_text_contents() for row in rows]


def as_file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


class Visitor:
    def __init__(self, page):
        self.page = page
        self.errors, self.excused, self.requests = [], [], []
        self.headline = page.locator("#verdict-headline")
        self.state = page.locator("#job-state")
        self.tooltip = page.locator("#tooltip")
        self.nodes = page.locator("#picture .node")
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda request: self.requests.append(request.url))

    def arrive(self, job_path=None):
        self.page.goto("/" if job_path is None else f"/?job={id_of(job_path)}")
        self.give_key(KEY)
        return self.page

    def type_key(self, key):
        self.page.get_by_role("dialog").get_by_label("API key").fill(key)
        self.page.keyboard.press("Enter")

    def give_key(self, key):
        self.type_key(key)
        expect(self.page.get_by_role("dialog")).to_be_hidden()

    def choose(self, name, data):
        self.page.get_by_label("Graph file").set_input_files(as_file(name, data))

    def field(self, name):
        return self.page.locator(f"#new-job [name={name}]")

    def section(self, title):
        return self.page.locator("summary").filter(has_text=title)

    def solve(self, button="Solve", **fields):
        for name, value in fields.items():
            self.field(name).fill(str(value))
        self.press(button)

    def run(self, button="Solve", **fields):
        """Solve, and return the new job's path once the page shows its end."""
        address = self.page.url
        self.solve(button, **fields)
        expect(self.page).not_to_have_url(address)
        expect(self.state.filter(visible=True)).to_have_text("finished")
        return self.job_path()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def download(self, what):
        self.page.get_by_label("What to download").select_option(label=what)
        with self.page.expect_download() as started:
            self.press("Download")
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def job_path(self):
        expect(self.state).to_be_visible()
        return f"/v1/jobs/{parse_qs(urlsplit(self.page.url).query)['job'][0]}"

    def excuse(self, cause):
        """Chromium itself logs each failed request, however well the page handles it."""
        self.excused.append(f"a status of {cause}" if isinstance(cause, int) else cause)

    @property
    def unexcused_errors(self):
        return [line for line in self.errors if not any(text in line for text in self.excused)]
