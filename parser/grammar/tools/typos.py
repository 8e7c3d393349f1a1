"""Guessing what a grammar's author meant, where a slip of the pen still gives a grammar that loads."""

import difflib
import re
from collections.abc import Collection, Iterator

from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import Finding, Rule, Word
from chartwood.parser.grammar.tools.structure import reachable

MOST_COMPARISONS = 2_000_000  # of two names; a grammar that would need more gets no suggestions
SHORTEST_TYPO = 3  # letters; any shorter name is close to many others
_SIMILARITY = 0.65  # from which difflib takes one name for a misspelling of another


def similar_name(name: str, names: Collection[str]) -> str | None:
    """Find a name that differs from `name` in letter case, in the order of its letters, or in little else."""
    letters = sorted(name.lower())
    for other in names:
        if sorted(other.lower()) == letters:
            return other
    close = difflib.get_close_matches(name, names, 1, _SIMILARITY)
    return close[0] if close else None


def misread_words(grammar: CFG) -> Iterator[Finding]:
    """Report the words of a grammar that were probably meant as something else."""
    yield from _misspelt_categories(grammar)
    is_trained = grammar.labels and not grammar.patterns
    if not is_trained:  # a treebank's words can be anything
        yield from _misplaced_separators(grammar)


def _misspelt_categories(grammar: CFG) -> Iterator[Finding]:
    """Report the words that are close to a category. Where no quotes mark words, a typo becomes a word."""
    categories = list(dict.fromkeys(rule.lhs for rule in grammar.rules))
    first_use: dict[str, Rule] = {}
    for rule in reversed(grammar.rules):
        for symbol in rule.rhs:
            if isinstance(symbol, Word) and len(symbol.text) > 1 and _has_capitals(symbol.text):
                first_use[symbol.text] = rule
    if len(first_use) * len(categories) >= MOST_COMPARISONS:
        return
    reached = reachable(grammar.rules, grammar.start)
    unreached = [category for category in categories if category not in reached]
    for word, rule in first_use.items():
        meant = similar_name(word, categories) or _longer_or_shorter(word, unreached)
        if meant is None:
            continue
        # A word such as John, alone in its rule, is a name, unless nothing else leads to the similar
        # category.
        is_name = len(rule.rhs) == 1 and (meant == rule.lhs or not (word.isupper() or meant in unreached))
        if not is_name:
            message = f"{word} is read as a word in {rule}: did you mean the category {meant}?"
            yield Finding("warning", "typo", rule.place, message)


def _has_capitals(word: str) -> bool:
    return word[0].isalpha() and not word.islower()


def _longer_or_shorter(word: str, categories: Collection[str]) -> str | None:
    """Find a category that begins with the word, or that the word begins with: Prep and Preposition."""
    for category in categories:
        if len(category) >= SHORTEST_TYPO and (word.startswith(category) or category.startswith(word)):
            return category
    return None


def _misplaced_separators(grammar: CFG) -> Iterator[Finding]:
    """Report rules such as N -> cat, dog and N -> cat / dog, which were meant to list alternatives."""
    for rule in grammar.rules:
        words = [symbol.text for symbol in rule.rhs[:-1] if isinstance(symbol, Word)]
        for word in words:
            is_slash_between_words = word == "/" and all(isinstance(symbol, Word) for symbol in rule.rhs)
            if is_slash_between_words or re.fullmatch(r"\w+[,;]", word):
                message = f"{word} is read as a word in {rule}: alternatives are set apart by |"
                yield Finding("warning", "typo", rule.place, message)
