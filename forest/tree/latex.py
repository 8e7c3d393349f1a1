"""Writing LaTeX: escaped text, trees for the packages `forest` and `qtree`, and a document around them."""

from chartwood.base.advice import advice
from chartwood.base.errors import warn
from chartwood.forest.tree.traversal import Branch, bracketed, fold, subtrees

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {character: "{" + character + "}" for character in "[]*-`'"}  # would be options or ligatures
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "•": r"$\bullet$",
        "→": r"$\rightarrow$",
        "←": r"$\leftarrow$",
        "ε": r"$\varepsilon$",
        "\n": " ",
    }
)
PACKAGES = {"latex": "forest", "qtree": "qtree"}  # the package that each tree format's document loads
END_DOCUMENT = "\\end{document}"
_MOST_QTREE_DAUGHTERS = 5


def escape(text: str) -> str:
    """Escape text so that LaTeX prints it as it is."""
    return text.translate(_ESCAPES)


def begin_document(package: str | None = None) -> str:
    """Open a document that loads `package`, and whose page is just as large as what is on it."""
    uses = f"\\usepackage{{{package}}}\n" if package else ""
    return f"\\documentclass[border=6pt,varwidth=\\maxdimen]{{standalone}}\n{uses}\\begin{{document}}"


def forest_tree(tree: Branch) -> str:
    """Write a tree for the package `forest`, with all its words on one line."""

    def write_word(word: str) -> str:
        return "[{" + escape(word) + "}, tier=word]"

    def write_subtree(subtree: Branch, written_children: list[str]) -> str:
        parts = ["{" + escape(subtree.label) + "}"]
        for child, written in zip(subtree.children, written_children, strict=True):
            if isinstance(child, str) and len(subtree.children) > 1:
                # A straight line down to this word could cross its sisters' subtrees. So the line goes to a
                # point on their level, and drops from there.
                parts.append(f"[, coordinate {written}]")
            else:
                parts.append(written)
        return "[" + " ".join(parts) + "]"

    body = fold(tree, write_subtree, write_word)
    return f"\\begin{{forest}}\n{body}\n\\end{{forest}}"


def qtree(tree: Branch) -> str:
    """Write a tree for the package `qtree` or `tikz-qtree`."""
    if any(len(subtree.children) > _MOST_QTREE_DAUGHTERS for subtree in subtrees(tree)):
        other = advice(command="--format latex", python='the format "latex"')
        warn(f"qtree draws at most five daughters: load tikz-qtree in its place, or use {other}")
    body = bracketed(tree, lambda label: f"[.{{{escape(label)}}}", lambda word: f"{{{escape(word)}}}", " ]")
    return f"\\Tree {body}"
