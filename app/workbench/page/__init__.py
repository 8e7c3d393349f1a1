"""The workbench's page, which is put together from the markup, styles and scripts in this folder."""

from pathlib import Path
from typing import NamedTuple

from chartwood.explorer.page import as_script_data, filled, joined_scripts, shared_parts

_FOLDER = Path(__file__).parent
_STYLES = ("style/layout", "style/editor", "style/views")
_EXPLORER_SCRIPTS = ("elements", "numbers", "sharing", "viewer", "arcs", "question_list", "stepper")
# The scripts share one scope, after the explorer's. Each has one job, which its first lines state.
_SCRIPTS = (
    "connection",
    "drafts",
    "splitters",
    "editor/edits",
    "editor/sheet",
    "editor/backdrop",
    "editor/commands",
    "editor/completion",
    "editor/editor",
    "views/tree_picture",
    "views/words",
    "views/nodes",
    "views/readings",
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


class Page(NamedTuple):
    """A whole page, and the one script in it."""

    html: str
    script: str


def workbench_page(desk: object) -> Page:
    """Return the page for a desk, which is given as data for JSON."""
    parts = shared_parts()
    own_scripts = [(_FOLDER / f"{name}.js").read_text("utf-8") for name in _SCRIPTS]
    parts["script"] = "\n".join(['"use strict";', joined_scripts(_EXPLORER_SCRIPTS), *own_scripts])
    parts["style"] += "\n".join((_FOLDER / f"{name}.css").read_text("utf-8") for name in _STYLES)
    parts["data"] = as_script_data(desk)
    return Page(filled((_FOLDER / "workbench.html").read_text("utf-8"), parts), parts["script"])
