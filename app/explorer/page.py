"""One self-contained HTML page for a sentence."""

import html
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from chartwood.base.errors import LimitError

_FOLDER = Path(__file__).parent
_SCRIPTS = ("forest", "views", "viewer", "stepper", "sharing", "explorer")
_MAX_BYTES = 2_000_000


def filled(template: str, parts: Mapping[str, str]) -> str:
    """In one pass, so that no part is searched for further places to fill."""
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template)


def as_script_data(data: object) -> str:
    """With no "<" in it, nothing in the data can end its script element."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def shared_parts(picture: str = "") -> dict[str, str]:
    """The markup, style and script of the views, which the workbench has too."""
    return {
        "views": filled((_FOLDER / "views.html").read_text("utf-8"), {"picture": picture}),
        "style": (_FOLDER / "views.css").read_text("utf-8"),
        "script": "\n".join((_FOLDER / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    }


def page(views: Iterable[Mapping[str, Any]]) -> str:
    data = {key: value for part in views for key, value in part.items()}
    parts = shared_parts(data.pop("picture"))  # in the markup, it shows without JavaScript too
    parts |= {"title": html.escape(" ".join(data["tokens"])), "data": as_script_data(data)}
    text = filled((_FOLDER / "page.html").read_text("utf-8"), parts)
    if len(text.encode()) > _MAX_BYTES:
        raise LimitError(
            "even the best tree alone takes the page over the limit of 2 MB: use chartwood explain"
        )
    return text
