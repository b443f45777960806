"""What a person does on the page."""

from pathlib import Path

from playwright.sync_api import expect

KEY, OTHER_KEY = "first-key", "second-key"


class Visitor:
    def __init__(self, page):
        self.page = page
        self.errors, self.requests = [], []
        self.headline = page.locator("#verdict-headline")
        self.state = page.locator("#job-state")
        self.tooltip = page.locator("#tooltip")
        self.nodes = page.locator("#picture .node")
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda request: self.requests.append(request.url))

    def arrive(self, job_path=None):
        self.page.goto("/" if job_path is None else f"/?job={job_path.rpartition('/')[2]}")
        self.give_key(KEY)
        return self.page

    def give_key(self, key):
        self.page.get_by_role("dialog").get_by_label("API key").fill(key)
        self.page.keyboard.press("Enter")

    def choose(self, name, data):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        self.page.get_by_label("Graph file").set_input_files(file)

    def solve(self, **fields):
        for name, value in fields.items():
            self.page.locator(f"#new-job [name={name}]").fill(str(value))
        self.press("Solve")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def download(self, what):
        self.page.get_by_label("What to download").select_option(label=what)
        with self.page.expect_download() as started:
            self.press("Download")
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def job_path(self):
        expect(self.state).to_be_visible()
        return f"/v1/jobs/{self.page.url.rpartition('=')[2]}"

    def excuse(self, status):
        """Chromium itself logs each reply of 400 or more, however well the page handles it."""
        assert self.errors
        self.errors[:] = [line for line in self.errors if f"a status of {status}" not in line]
