"""A sentence's result in each of the parse command's formats."""

import math

from chartwood.base.limits import FEW_TREES
from chartwood.base.numbers import count_text, counted, percent, probability_text, share_text
from chartwood.cli.console import as_json, on_screen
from chartwood.forest.export.forest_formats import PICTURE_FORMATS
from chartwood.forest.tree import Tree, latex
from chartwood.forest.tree.conllu import HeadRules, conllu
from chartwood.forest.tree.feature_display import as_data, meaning_lines, meanings, with_features
from chartwood.forest.tree.legend import is_penn, legend_text
from chartwood.forest.tree.notations import format_tree
from chartwood.forest.tree.terminal import draw
from chartwood.forest.tree.traversal import NO_TREE, Branch, brackets
from chartwood.parser.corpus import ReadingsResult, Request, Result
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained, treebank_labels

RESULT_FORMATS = ("text", "brackets", "json", "indented", "bllip", "conllu", "latex", "qtree")

_PACKAGES = {"latex": "forest", "qtree": "qtree"}
_NO_PARSE = -99_999  # the log2 probability of the flat tree that stands for none


class Printer:
    def __init__(
        self,
        format: str,
        request: Request,
        many: bool,
        width: int,
        heads: str | None,
        encoding: str | None,
        grammar: AnyGrammar,
        features: bool,
    ) -> None:
        self._features = features
        self._format, self._request, self._many, self._width = format, request, many, width
        self._trained = is_trained(grammar)
        self._penn = format == "text" and is_penn(treebank_labels(grammar))
        self._labels: set[str] = set()
        self._heads = HeadRules(heads, encoding) if heads is not None else None

    def single(self, result: Result) -> str | bytes:
        if self._format in PICTURE_FORMATS:
            from chartwood.forest.tree.tree_picture import ranked_picture

            return bytes(
                ranked_picture(
                    [self._labelled(tree) for tree in result.trees], result.inside, _shares(result)
                ).pipe(format=self._format)
            )
        return "\n".join([self.record(result, 1), *filter(None, [self.closing()])]) + "\n"

    def record(self, result: Result, number: int) -> str:
        """The lines for the `number`-th sentence."""
        if self._format == "json":
            return self._json(result)
        if self._format == "text":
            return "\n" * (number > 1) + self._text(result)
        if self._format == "conllu":
            return self._conllu(result, number)
        if self._format == "bllip":
            return _bllip(result, number)
        trees = [format_tree(self._labelled(tree), self._format) for tree in result.trees]
        if self._format in _PACKAGES:
            opening = [latex.begin_document(_PACKAGES[self._format])] * (number == 1)
            return "\n".join([*opening, *(tree + "\n\\par\\bigskip" for tree in trees or ["(no parse)"])])
        several = self._request.all or self._request.k > 1
        return "\n".join(trees or [NO_TREE]) + "\n" * (self._many and several)

    def _labelled(self, tree: Tree) -> Branch:
        return with_features(tree, everything=True) if self._features else tree

    def closing(self) -> str | None:
        if self._penn and self._labels:
            return "\n" + legend_text(self._labels, self._width)
        return latex.END_DOCUMENT if self._format in _PACKAGES else None

    def _json(self, result: Result) -> str:
        parses: list[dict[str, object]] = [
            {"tree": brackets(self._labelled(tree)), "logprob": tree.logprob} for tree in result.trees
        ]
        for parse, tree in zip(parses, result.trees, strict=True):
            parse |= {"meaning": meaning} if (meaning := meanings(tree)) else {}
            parse |= (
                {"features": [as_data(each.features) for each in tree.subtrees()]} if self._features else {}
            )
        for parse, share in zip(parses, _shares(result), strict=False):
            parse["share"] = share
        record: dict[str, object] = {"tokens": result.tokens, "parses": parses}
        if self._request.count:
            record["count"] = "infinite" if result.count == math.inf else result.count
        if self._request.inside:
            record["inside"] = result.inside
        return as_json(record | {"error": result.error})

    def _conllu(self, result: Result, number: int) -> str:
        text = "# text = " + " ".join(result.tokens)
        if not result.trees:  # the words stay, without heads
            rows = ("\t".join([str(n), token, *"_" * 8]) for n, token in enumerate(result.tokens, 1))
            return "\n".join([f"# sent_id = {number}", text, f"# error = {result.error}", *rows, ""])
        heads = self._heads or HeadRules.default()
        return "\n".join(
            f"# sent_id = {number}{f'-{rank}' * (len(result.trees) > 1)}\n{text}\n{conllu(tree, heads)}\n"
            for rank, tree in enumerate(result.trees, 1)
        )

    def _text(self, result: Result) -> str:
        lines = [" ".join(result.tokens)] * self._many
        if result.error and not result.trees:
            verdict = "Refused" if result.refused else "No parse"
            return "\n".join([*lines, on_screen(f"{verdict}: {result.error}")])
        if _grouped(result):
            if result.count is not None and (self._request.count or not self._trained):
                lines.append(f"{count_text(result.count, self._request.count).capitalize()} trees.")
            found, asked = len(result.trees), self._request.k
            some = "likeliest reading" if found == 1 else f"{found} likeliest readings"
            which = f"The {some}" if found == asked else counted(found, "reading")
            lines.append(f"{which}, tags and unary chains aside{' (-k shows more)' * (found == asked)}:")
        elif result.count is not None:
            noun = "tree" if self._trained and result.count > FEW_TREES else "reading"
            summary = f"{count_text(result.count, self._request.count)} {noun}{'s' * (result.count != 1)}"
            if result.trees and len(result.trees) < result.count and not self._request.all:
                shown = "the best" if result.trees[0].logprob is not None else "the first"
                shown += f" {len(result.trees)}" * (len(result.trees) > 1)
                summary += "; by MBR" if self._request.decode == "mbr" else f"; {shown} (-k shows more)"
            lines.append(summary[0].upper() + summary[1:] + ":" * bool(result.trees))
        if self._request.inside:
            total = result.inside
            value = (
                "none, as the grammar has no weights"
                if total is None
                else f"{probability_text(total)} (log {total:.6f})"
            )
            lines.insert(self._many, f"Sentence probability: {value}")
        for rank, tree in enumerate(result.trees, 1):
            self._labels.update(subtree.label for subtree in tree.subtrees())
            lines += [""] * bool(lines) + [
                _caption(rank, tree, result),
                draw(with_features(tree, self._features), self._width),
                *meaning_lines(tree),
            ]
        return "\n".join(lines)


def _bllip(result: Result, number: int) -> str:
    """The reranker takes a count of 0 for another format, and overwrites the label of the root."""
    flat = Tree("FRAG", [Tree("X", [token]) for token in result.tokens or ["-"]], _NO_PARSE * math.log(2))
    lines = [f"{len(result.trees) or 1}\t{number}"]
    for tree in result.trees or [flat]:
        rooted = tree if tree.label in ("S1", "TOP", "ROOT") else Tree("S1", [tree])
        lines += [f"{(tree.logprob or 0) / math.log(2):.6f}", str(rooted)]
    return "\n".join([*lines, ""])


def _shares(result: Result) -> list[float]:
    return result.shares if isinstance(result, ReadingsResult) else []


def _grouped(result: Result) -> bool:
    """Whether each tree stands for many."""
    return bool(_shares(result)) and (result.count is None or result.count > FEW_TREES)


def _caption(rank: int, tree: Tree, result: Result) -> str:
    if _grouped(result):
        own = (
            ""
            if tree.logprob is None
            else f"; its best tree has p = {probability_text(tree.logprob)} (log {tree.logprob:.4f})"
        )
        return f"{rank}. {percent(_shares(result)[rank - 1] or 1e-9)} of the total{own}"
    if tree.logprob is None:
        return f"{rank}."
    share = "" if result.inside is None else f", {share_text(tree.logprob, result.inside)} of the total"
    return f"{rank}. p = {probability_text(tree.logprob)} (log {tree.logprob:.4f}){share}"
