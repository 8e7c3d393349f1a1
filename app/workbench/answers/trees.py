"""A tree as data for the page, in which each node knows its words, its rule and its features."""

from collections.abc import Sequence
from functools import lru_cache

from chartwood.forest.features.meanings import is_formula
from chartwood.forest.tree import Tree
from chartwood.forest.tree.direction import reads_from_right
from chartwood.forest.tree.feature_display import formula_text, is_meaning, value_text
from chartwood.forest.tree.notations import format_tree
from chartwood.forest.tree.traversal import walk
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.tokens import Token
from chartwood.workbench.answers.rule_finder import RuleFinder
from chartwood.workbench.jobs import Message
from chartwood.workbench.loading import Loaded
from chartwood.workbench.text.grammar_text import WrittenRule


def tree_data(grammar: Loaded, tree: Tree, tokens: Sequence[Token], with_rules: bool = True) -> Message:
    """Return a tree's "parts" in reading order: a word, a constituent as it opens, and None as one closes."""
    finder = _rule_finder(grammar) if with_rules else None
    parts: list[Message | None] = []
    opened: list[tuple[Tree, Message, list[int]]] = []  # with its data, and where its daughters start
    position = 0
    for part in walk(tree):
        if part is not None and opened:
            _, _, daughter_starts = opened[-1]
            daughter_starts.append(position)
        if isinstance(part, str):
            parts.append({"kind": "word", "label": part, "start": position, "end": position + 1})
            position += 1
        elif part is not None:
            data = {"kind": "constituent", "label": part.label, "start": position, **_features(part)}
            parts.append(data)
            opened.append((part, data, []))
        else:
            node, data, daughter_starts = opened.pop()
            data["end"] = position
            if finder and (rule := finder.rule_of(node, daughter_starts, tokens)):
                data["rule"] = rule_data(grammar, rule)
            parts.append(None)
    return {
        "parts": parts,
        "logprob": tree.logprob,
        "brackets": str(tree),
        "latex": format_tree(tree, "latex"),
        "readsFromRight": reads_from_right(tree.leaves()),
    }


@lru_cache(maxsize=1)
def _rule_finder(grammar: Loaded) -> RuleFinder | None:
    if grammar.texts and grammar.pipeline and isinstance(grammar.pipeline.grammar, CFG):
        return RuleFinder(grammar.pipeline.grammar)
    return None


def _features(node: Tree) -> Message:
    """Write a node's "features" as a grammar does, and its "meanings" as pairs of a name and a formula."""
    features = []
    meanings = []
    for name, value in node.features.items():
        if is_meaning(name, value):
            meanings.append([name, formula_text(value) if is_formula(value) else value_text(value)])
        else:
            features.append(value_text({name: value}, ",").removeprefix("[").removesuffix("]"))
    return {"features": features, "meanings": meanings}


def rule_data(grammar: Loaded, rule: WrittenRule) -> Message:
    """Return a rule's text and, if the editor has it, its file, its line and the ranges of its two sides."""
    data: Message = {"text": str(rule), "weight": rule.weight}
    if place := grammar.place_of(rule):
        file, line = place
        text = grammar.texts[file]
        data |= {"file": file, "line": line, **text.range_of_rule(line, rule)._asdict()}
        if mother := text.range_of_mother(line):
            data["mother"] = mother._asdict()
    return data
