"""LaTeX: escaping, trees for the forest and qtree packages, and a document around them."""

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
END_DOCUMENT = "\\end{document}"


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def begin_document(package: str | None = None) -> str:
    """The page is as large as what is on it."""
    uses = f"\\usepackage{{{package}}}\n" if package else ""
    return f"\\documentclass[border=6pt,varwidth=\\maxdimen]{{standalone}}\n{uses}\\begin{{document}}"


def forest_tree(tree: Branch) -> str:
    def node(subtree: Branch, children: list[str]) -> str:
        # A word with sisters drops from a point on their level: a straight line would cross their subtrees.
        bare = [isinstance(child, str) and len(children) > 1 for child in subtree.children]
        parts = (
            f" [, coordinate {text}]" if drops else f" {text}"
            for text, drops in zip(children, bare, strict=True)
        )
        return f"[{{{escape(subtree.label)}}}{''.join(parts)}]"

    body = fold(tree, node, lambda word: f"[{{{escape(word)}}}, tier=word]")
    return f"\\begin{{forest}}\n{body}\n\\end{{forest}}"


def qtree(tree: Branch) -> str:
    if any(len(subtree.children) > 5 for subtree in subtrees(tree)):
        warn("qtree draws at most five daughters: load tikz-qtree in its place, or use --format latex")
    body = bracketed(tree, lambda label: f"[.{{{escape(label)}}}", lambda word: f"{{{escape(word)}}}", " ]")
    return f"\\Tree {body}"
