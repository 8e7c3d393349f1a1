"""Opening the explorer page in headless Chromium. No script may fail, and nothing may be fetched."""

import pytest


@pytest.fixture
def explore(browser, cli, tmp_path):
    problems = []
    page = browser.new_page(has_touch=True, viewport={"width": 1366, "height": 768})
    page.on("pageerror", lambda error: problems.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url)
    )

    def open_page(*arguments):
        assert cli("explore", *arguments, "-o", "page.html").code == 0
        assert (tmp_path / "page.html").stat().st_size < 2_000_000
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield open_page
    page.close()
    assert problems == []
