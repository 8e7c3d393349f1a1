"""One self-contained HTML page for a sentence.

The page is made from the templates, style and scripts beside this file, and from the data of `views.py`.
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
# Each script uses only those before it. The workbench's own scripts may use the helpers too.
_HELPER_SCRIPTS = ("elements", "numbers")
_VIEW_SCRIPTS = (
    *("forest", "claims", "readings"),  # the passes over the forest
    *("sharing", "choices"),
    *("viewer", "arcs", "tree", "question_list", "reading_list", "forest_picture", "stepper"),
    "explorer",
)
_MAX_BYTES = 2_000_000  # small enough to send by mail


def filled(template: str, parts: Mapping[str, str]) -> str:
    """Fill in a template. It takes one pass, so that a {{name}} in a user's text is left as it is."""
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


def as_script_data(data: object) -> str:
    """Return JSON for a script element. Every "<" is escaped, so that the data cannot close the element."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def shared_parts(picture: str = "") -> dict[str, str]:
    """Return the markup, style and script that the explorer page and the workbench both have.

    The script defines the helpers, and `startViews` (see scripts/explorer.js). Its other names are private.
    """
    views_script = f"const startViews = (() => {{\n{_scripts(_VIEW_SCRIPTS)}\nreturn startViews;\n}})();"
    return {
        "views": filled((_FOLDER / "views.html").read_text("utf-8"), {"picture": picture}),
        "style": (_FOLDER / "views.css").read_text("utf-8"),
        "script": f"{_scripts(_HELPER_SCRIPTS)}\n{views_script}\n",
    }


def _scripts(names: Iterable[str]) -> str:
    return "\n".join((_FOLDER / "scripts" / f"{name}.js").read_text("utf-8") for name in names)


def page(views: Iterable[Mapping[str, Any]]) -> str:
    """Return the page that shows `views`, the parts that the function of that name yields."""
    data: dict[str, Any] = {}
    for part in views:
        data.update(part)
    # The picture goes into the markup and not the data, so that it shows without JavaScript too.
    parts = shared_parts(data.pop("picture"))
    parts["title"] = html.escape(" ".join(data["tokens"]))
    parts["data"] = as_script_data(data)
    text = filled((_FOLDER / "page.html").read_text("utf-8"), parts)
    if len(text.encode()) > _MAX_BYTES:
        raise LimitError(
            "even the best tree alone takes the page over the limit of 2 MB: use chartwood explain"
        )
    return text
