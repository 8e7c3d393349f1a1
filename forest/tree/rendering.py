"""Turning DOT, in which every node already has its place, into SVG, PNG or PDF.

The wheels of pygraphviz carry Graphviz, so nothing has to be installed. Where there is no such wheel (Windows
on ARM), the system's Graphviz draws.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import graphviz

from chartwood.base.errors import ChartwoodError

_PNG_DPI = 144
_LARGEST_PNG = 8000  # pixels a side; a larger picture is scaled down
_STDERR = 2  # its file descriptor


def rendered(source: str, format: str) -> bytes:
    """Draw the DOT text `source` in one of Graphviz's output formats, such as "png" or "svg:cairo"."""
    settings = {}
    if format == "png":
        settings = {"dpi": str(_PNG_DPI), "size": str(_LARGEST_PNG / _PNG_DPI)}
    try:
        import pygraphviz
    except ImportError:
        return _rendered_by_system(source, format, settings)
    with _stderr_silenced():
        try:
            graph = pygraphviz.AGraph(string=source)
            graph.graph_attr.update(settings)
            return bytes(graph.draw(format=format, prog="nop2"))  # the layout that moves nothing
        except ValueError as error:
            raise ChartwoodError(f"Graphviz could not draw this as {format}: {error}") from None


def _rendered_by_system(source: str, format: str, settings: dict[str, str]) -> bytes:
    setting_lines = "".join(f'\t{name}="{value}"\n' for name, value in settings.items())
    source = source.rstrip().removesuffix("}") + setting_lines + "}"
    format, _, renderer = format.partition(":")
    try:
        return bytes(
            graphviz.pipe(
                "neato", format, source.encode(), renderer=renderer or None, neato_no_op=2, quiet=True
            )
        )
    except graphviz.ExecutableNotFound:
        raise ChartwoodError(
            f"drawing {format} needs pygraphviz, or Graphviz (graphviz.org) on the PATH; dot output "
            "needs neither"
        ) from None
    except (graphviz.CalledProcessError, ValueError) as error:
        raise ChartwoodError(f"Graphviz could not draw this as {format}: {error}") from None


@contextmanager
def _stderr_silenced() -> Iterator[None]:
    """Discard the messages of Graphviz and Fontconfig. They are C libraries, and bypass sys.stderr."""
    sys.stderr.flush()
    saved = os.dup(_STDERR)
    with tempfile.TemporaryFile() as sink:
        os.dup2(sink.fileno(), _STDERR)
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(saved, _STDERR)
            os.close(saved)
