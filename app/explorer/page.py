"""One self-contained HTML page for a sentence.

The page is made from the templates, styles and scripts beside this file, and from the data of `views.py`.
A template marks each place to fill as {{name}}.
"""

import html
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from chartwood.base.errors import LimitError

_FOLDER = Path(__file__).parent
_MAX_BYTES = 2_000_000  # small enough to send by mail

# The workbench has the shared styles and scripts too. All the scripts of a page are in one scope.
SHARED_STYLES = [_FOLDER / "styles" / f"{name}.css" for name in ("base", "questions", "drawings", "stepper")]
SHARED_SCRIPTS = [
    _FOLDER / "scripts" / f"{name}.js"
    for name in (
        "elements",
        "numbers",
        "viewer",
        "tree_picture",
        "arcs",
        "question_list",
        "triangle",
        "stepper",
    )
]
STEPPER_MARKUP = _FOLDER / "stepper.html"
_OWN_SCRIPTS = (
    *("forest", "claims", "readings"),  # the passes over the forest
    *("sharing", "choices", "tree", "reading_list", "forest_picture", "explorer"),
)
SCRIPTS = SHARED_SCRIPTS + [_FOLDER / "scripts" / f"{name}.js" for name in _OWN_SCRIPTS]


def filled(template: str, parts: Mapping[str, str]) -> str:
    """Fill in a template. It takes one pass, so that a {{name}} in a user's text is left as it is."""
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


def as_script_data(data: object) -> str:
    """Return JSON for a script element. Every "<" is escaped, so that the data cannot close the element."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def joined(paths: Iterable[Path]) -> str:
    """Return the text of some files, as one."""
    return "\n".join(path.read_text("utf-8") for path in paths)


def page(views: Mapping[str, Any]) -> str:
    """Return the page that shows `views`, the data that the function of that name gives."""
    data = dict(views)
    parts = {
        "title": html.escape(" ".join(data["tokens"])),
        "style": joined([*SHARED_STYLES, _FOLDER / "styles" / "explorer.css"]),
        # The picture goes into the markup and not the data, so that it shows without JavaScript too.
        "picture": data.pop("picture", ""),
        "stepper": STEPPER_MARKUP.read_text("utf-8"),
        "script": joined(SCRIPTS),
    }
    parts["data"] = as_script_data(data)
    text = filled((_FOLDER / "page.html").read_text("utf-8"), parts)
    if len(text.encode()) > _MAX_BYTES:
        raise LimitError(
            "even the best tree alone takes the page over the limit of 2 MB: use chartwood explain"
        )
    return text
