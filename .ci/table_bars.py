r"""A Markdown extension for the site: in a table's code, `\|` stands for `|`.

A bare bar would end the cell, so a rule such as `NP -> N \| Det N` has a backslash. Code hosts drop that
backslash. Python-Markdown keeps it, and would show a rule that means something else.
"""

from xml.etree.ElementTree import Element

from markdown import Extension, Markdown
from markdown.treeprocessors import Treeprocessor

_AFTER_INLINE_MARKUP = 15  # Higher priorities run first, and the step that finds `code` has 20.


class _DropBackslashes(Treeprocessor):
    def run(self, root: Element) -> None:
        for code in root.iterfind(".//table//code"):
            if code.text:
                code.text = code.text.replace(r"\|", "|")


class TableBars(Extension):
    def extendMarkdown(self, md: Markdown) -> None:
        md.treeprocessors.register(_DropBackslashes(md), "table_bars", _AFTER_INLINE_MARKUP)
