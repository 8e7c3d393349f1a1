"""Writing one tree to a file, in the notation or as the picture that the file's extension stands for."""

import os

from chartwood.base.errors import InputError, check_choice
from chartwood.base.files import PICTURE_FORMATS, PathLike, format_by_extension, write_file
from chartwood.forest.tree import latex
from chartwood.forest.tree.conllu import HeadRules, conllu, text_comment
from chartwood.forest.tree.notations import NOTATIONS, format_tree
from chartwood.forest.tree.traversal import Branch, leaves
from chartwood.forest.tree.typed_text import TypedText

_FORMATS = (*NOTATIONS, *PICTURE_FORMATS)


def save_tree(tree: Branch, path: PathLike, format: str | None, typed: TypedText | None) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file's path, such as 'tree.svg', but got {type(path).__name__}")
    if format is None:
        format = _format_of(path)
    check_choice("tree format", format, _FORMATS)
    write_file(path, _content(tree, format, typed))


def _format_of(path: PathLike) -> str:
    format = format_by_extension(path)
    if format == "json":  # a tree's own JSON is its nested lists
        return "lists"
    if format not in _FORMATS:
        raise InputError(
            f"{os.fspath(path)}: the extension names no format: "
            "use .mrg, .json, .txt, .tex, .conllu, .svg, .png, .pdf or .dot, or give format="
        )
    return format


def _content(tree: Branch, format: str, typed: TypedText | None) -> str | bytes:
    if format in PICTURE_FORMATS:
        from chartwood.forest.tree.tree_picture import tree_picture

        return bytes(tree_picture([tree]).pipe(format=format))
    if format == "conllu":  # a blank line ends each sentence
        lines = conllu(tree, HeadRules.default(), typed=typed)
        return f"# sent_id = 1\n{text_comment(leaves(tree), typed)}\n{lines}\n\n"
    text = format_tree(tree, format)
    if format in latex.PACKAGES:
        return f"{latex.begin_document(latex.PACKAGES[format])}\n{text}\n{latex.END_DOCUMENT}\n"
    return text + "\n"
