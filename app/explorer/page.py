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
# The scripts share one scope.
_SCRIPTS = (
    *("elements", "numbers"),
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
    """Return the markup and the style that the explorer page and the workbench both have."""
    return {
        "views": filled((_FOLDER / "views.html").read_text("utf-8"), {"picture": picture}),
        "style": (_FOLDER / "views.css").read_text("utf-8"),
    }


def joined_scripts(names: Iterable[str]) -> str:
    """Return the text of the scripts with these names, as one."""
    return "\n".join((_FOLDER / "scripts" / f"{name}.js").read_text("utf-8") for name in names)


def page(views: Mapping[str, Any]) -> str:
    """Return the page that shows `views`, the data that the function of that name gives."""
    data = dict(views)
    # The picture goes into the markup and not the data, so that it shows without JavaScript too.
    parts = shared_parts(data.pop("picture", ""))
    parts["script"] = joined_scripts(_SCRIPTS)
    parts["title"] = html.escape(" ".join(data["tokens"]))
    parts["data"] = as_script_data(data)
    text = filled((_FOLDER / "page.html").read_text("utf-8"), parts)
    if len(text.encode()) > _MAX_BYTES:
        raise LimitError(
            "even the best tree alone takes the page over the limit of 2 MB: use chartwood explain"
        )
    return text
