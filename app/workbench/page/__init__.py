"""The workbench's page, which is put together from the markup, styles and scripts in this folder."""

from pathlib import Path
from typing import NamedTuple

from chartwood.explorer.page import (
    SHARED_SCRIPTS,
    SHARED_STYLES,
    STEPPER_MARKUP,
    as_script_data,
    filled,
    joined,
)

_FOLDER = Path(__file__).parent
_OWN_STYLES = ("layout", "editor", "views")
# The scripts share one scope, after the explorer's. Each has one job, which its first lines state.
_OWN_SCRIPTS = (
    "connection",
    "drafts",
    "splitters",
    "editor/edits",
    "editor/sheet",
    "editor/backdrop",
    "editor/commands",
    "editor/completion",
    "editor/editor",
    "views/words",
    "views/nodes",
    "views/readings",
    "views/drawings",
    "views/questions",
    "views/advice",
    "views/why_not",
    "views/pictures",
    "views/tabs",
    "views/findings",
    "views/test_list",
    "test_lines",
    "examples",
    "files",
    "analysis",
    "workbench",
)
SCRIPTS = SHARED_SCRIPTS + [_FOLDER / f"{name}.js" for name in _OWN_SCRIPTS]


class Page(NamedTuple):
    """A whole page, and the one script in it."""

    html: str
    script: str


def workbench_page(desk: object) -> Page:
    """Return the page for a desk, which is given as data for JSON."""
    parts = {
        "style": joined(SHARED_STYLES + [_FOLDER / "styles" / f"{name}.css" for name in _OWN_STYLES]),
        "stepper": STEPPER_MARKUP.read_text("utf-8"),
        "data": as_script_data(desk),
        "script": '"use strict";\n' + joined(SCRIPTS),
    }
    return Page(filled((_FOLDER / "workbench.html").read_text("utf-8"), parts), parts["script"])
