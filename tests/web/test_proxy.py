"""The service behind a real nginx, with a prefix and TLS."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from covercut.base.errors import InputError
from covercut_app.jobs.settings import Settings
from tests.service.graphs import ENDLESS, SMALL
from tests.service.servers import PATIENCE, Client, Server, eventually, free_port, kill_tree
from tests.web.visitor import Visitor

MANUAL = Path(__file__).parents[2] / "docs/deployment.md"
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off;
    {folders}
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate cert.pem; ssl_certificate_key key.pem;
        {location}
    }}
}}
"""


@pytest.fixture(scope="module")
def behind(tmp_path_factory):
    settings = {"root_path": "/covercut/", "trusted_proxies": "127.0.0.1", "workers": 1}
    database = tmp_path_factory.mktemp("proxied") / "jobs.db"
    with Server(database_url=f"sqlite:///{database}", **settings) as server:
        yield server


@pytest.fixture(scope="module")
def proxy(behind, tmp_path_factory):
    """A client of nginx, which is set up as the manual says."""
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not (nginx and shutil.which("openssl")):
        pytest.skip("the proxy tests need nginx and openssl")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem"
    subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
    location = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        CONFIGURATION.format(
            folders=" ".join(f"{kind}_temp_path {kind};" for kind in kinds),
            port=port,
            location=location.replace("http://127.0.0.1:8000", behind.url),
        )
    )
    process = subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    url = f"https://127.0.0.1:{port}"
    try:
        eventually(lambda: (folder / "nginx.pid").exists() or process.poll() is not None)
        with Client(base_url=url, verify=False, trust_env=False, timeout=PATIENCE + 30) as client:
            yield client
    finally:
        kill_tree(process)


def test_locations_redirects_and_the_docs_keep_the_prefix_and_the_scheme(proxy):
    path = proxy.post("/covercut/v1/jobs", json=SMALL).headers["location"]
    assert path.startswith("/covercut/v1/jobs/")
    assert proxy.finish(path)["cut"] == 1
    assert proxy.rerun(path).startswith("/covercut/v1/jobs/")

    redirect = proxy.get("/covercut/v1/jobs/")
    assert redirect.headers["location"] == f"{proxy.base_url}/covercut/v1/jobs"
    links = re.findall(r"""(?:src=|href=|url: )["'](.*?)["']""", proxy.get("/covercut/docs").text)
    assert len(links) >= 4
    assert [proxy.get(link).status_code for link in links] == [200] * len(links)
    assert proxy.job("/covercut/openapi.json")["servers"] == [{"url": "/covercut"}]
    assert set(proxy.put("/covercut/v1/jobs").headers["allow"].split(", ")) == {"GET", "POST"}


def test_a_proxy_may_leave_the_prefix_on(behind):
    assert behind.http.job("/covercut/healthz") == behind.http.job("/healthz")


def test_a_caller_that_is_not_trusted_cannot_set_the_scheme(server):
    redirect = server.http.get("/v1/jobs/", headers={"X-Forwarded-Proto": "https"})
    assert redirect.headers["location"].startswith("http://")


@pytest.mark.parametrize(
    "setting", [{"root_path": '/a"b'}, {"root_path": "/a/../b"}, {"trusted_proxies": "nginx"}]
)
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(InputError, match="it must"):
        Settings.load(**setting)


@pytest.mark.thorough
def test_the_page_follows_a_running_job_through_the_proxy(proxy, browser):
    edges = "".join(f"{a} {b} {weight}\n" for a, b, weight in ENDLESS["graph"]["edges"])
    with browser.browser.new_context(ignore_https_errors=True) as context:
        visitor = Visitor(page := context.new_page())
        page.goto(f"{proxy.base_url}/covercut")
        visitor.choose("endless.txt", edges.encode())
        visitor.solve(parts=6, time_limit=600)
        expect(visitor.nodes.first).to_be_visible()
        expect(visitor.state).to_contain_text("unning")
        path = f"/covercut{visitor.job_path()}"
        with proxy.stream(
            "GET", f"{path}/events"
        ) as stream:  # the job runs on, so it is unbuffered
            assert next(stream.iter_lines()) == "event: progress"
        proxy.cancel(path)

        expect(visitor.state).to_contain_text("ancelled")
        assert len(visitor.download("Partition (CSV)")[1].splitlines()) == 121
        visitor.press("Change and run again")
        visitor.run("Run again", time_limit=0.1)
        expect(page.locator("#comparison")).to_contain_text("of 120")
        assert all("/covercut" in url for url in visitor.requests if not url.startswith("blob:"))
        assert visitor.errors == []
