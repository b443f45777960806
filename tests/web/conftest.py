import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.servers import PATIENCE, Server
from tests.web.visitor import KEY, OTHER_KEY, Visitor

_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    database = tmp_path_factory.mktemp("web") / "jobs.db"
    settings = {"api_keys": f"{KEY},{OTHER_KEY}", "workers": 1, "checkpoint_seconds": 0.3}
    with Server(database_url=f"sqlite:///{database}", **settings) as running:
        yield running


@pytest.fixture
def api(server):
    with server.client(KEY) as client:
        yield client
        for job in client.job("/v1/jobs?state=running")["jobs"]:
            client.cancel(f"/v1/jobs/{job['id']}")


# Playwright keeps an event loop running, which must not outlive the module that uses it.
@pytest.fixture(scope="module")
def browser(request):
    program = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if program is None:
        pytest.skip("the browser tests need chromium on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        context = chromium.new_context(base_url=request.getfixturevalue("server").url)
        context.set_default_timeout(1000 * PATIENCE)
        context.new_page()  # keeps the window open, which spares each test a new one
        yield context


@pytest.fixture
def visitor(browser, server, api):
    """A fresh tab. The test fails if the page logs an error or calls another host."""
    with browser.new_page() as page:
        tab = Visitor(page)
        yield tab
        assert tab.unexcused_errors == []
        assert all(url.removeprefix("blob:").startswith(f"{server.url}/") for url in tab.requests)


@pytest.fixture
def open_window(browser, server):
    """Opens a window that shares neither its clock nor its connections with other tests."""
    with ExitStack() as stack:

        def open_one(base_url=server.url, **settings):
            context = stack.enter_context(
                browser.browser.new_context(base_url=base_url, **settings)
            )
            context.set_default_timeout(1000 * PATIENCE)
            return Visitor(context.new_page())

        yield open_one
