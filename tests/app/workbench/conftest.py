"""Opening the workbench in headless Chromium. No script may fail, and no other server may be asked."""

from contextlib import ExitStack

import pytest

from driving import workbench
from support import module


@pytest.fixture(scope="module")
def expect(browser):
    expect = module("playwright.sync_api").expect
    expect.set_options(timeout=40_000)
    return expect


@pytest.fixture
def blank_page(browser):
    problems = []

    def note_if_foreign(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            problems.append(request.url)

    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: dialog.accept())
    page.on("request", note_if_foreign)
    yield page
    page.close()
    assert problems == []


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    """One server for a whole file of tests, which serves g.cfg and its tests."""
    folder = tmp_path_factory.mktemp("shared")
    with workbench(folder, "g.cfg", "--sentences", "tests") as (address, _):
        yield address, folder


@pytest.fixture
def bench(shared_server, blank_page, expect):
    """Write the shared server's two files, and open its page. The first test sentence is then shown."""
    address, folder = shared_server

    def opened(grammar, tests=""):
        (folder / "g.cfg").write_bytes(grammar.encode())
        (folder / "tests").write_bytes(tests.encode())
        blank_page.goto(address)
        blank_page.folder = folder
        expect(blank_page.locator("#verdict")).not_to_be_empty()
        return blank_page

    return opened


@pytest.fixture
def start(blank_page, tmp_path):
    """Start a server of the test's own, with these arguments, and open its page."""
    with ExitStack() as stack:

        def started(*arguments):
            address, blank_page.server = stack.enter_context(workbench(tmp_path, *arguments))
            blank_page.goto(address)
            return blank_page

        yield started
