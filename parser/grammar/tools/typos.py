"""Guessing what a grammar's author meant, where a slip of the pen still gives a grammar that loads."""

import difflib
import re
from collections.abc import Collection, Iterator

from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import Finding, Rule, Word
from chartwood.parser.grammar.tools.structure import first_uses, unreached_categories

MOST_COMPARISONS = 2_000_000  # A grammar with more pairs of names to compare gets no suggestions.
SHORTEST_TYPO = 3  # letters; any shorter name is close to many others
_SIMILARITY = 0.65  # A name that difflib finds this similar to another may be a misspelling of it.

# What textbooks call categories. A usual tag may also be a word, as TV and D are.
_USUAL_CATEGORIES = frozenset(
    """Adj Adjective Adv Adverb Article Aux Comp Conj Conjunction Cop Det Determiner Modal Nom Nominal Noun
    Num Poss Prep Preposition Pro Pron Pronoun PropN ProperNoun Quant Rel RelPro Verb""".split()
)
_USUAL_TAGS = frozenset("N V P D C PN IV TV DTV DT NN NNS NNP JJ RB CC MD PRP VB VBD VBG VBN VBP VBZ".split())
_PHRASE = re.compile(r"(?:[A-Z]|Adj|Adv)P|S|SBAR")
_LEVEL_MARKS = ("P", "'")  # what turns the name of a head into that of a phrase: V, VP and V'
# How the readers describe a notation in which words need no quotes.
_UNQUOTED = "symbol without rules is a word"


def category_meant(name: str, categories: Collection[str], unreached: Collection[str] = ()) -> str | None:
    """Find the one of the `categories` for which `name` may be a typo.

    A typo often leaves the category that was meant out of reach, so the `unreached` ones are tried first.
    A usual name, such as Adj or PN, is most likely meant as it stands. It is not taken for a category that
    is in use, unless only the letter case differs.
    """
    if _is_usual(name):
        categories = [category for category in categories if category.lower() == name.lower()]
    return _similar_name(name, unreached) or _similar_name(name, categories)


def _is_usual(name: str) -> bool:
    return name in _USUAL_CATEGORIES or name in _USUAL_TAGS or _PHRASE.fullmatch(name) is not None


def _similar_name(name: str, names: Collection[str]) -> str | None:
    """Find a name that differs from `name` in letter case, in the order of its letters, or in little else."""
    names = _without_other_levels(name, names)
    letters = sorted(name.lower())
    for other in names:
        if sorted(other.lower()) == letters:
            return other
    close = difflib.get_close_matches(name, names, 1, _SIMILARITY)
    return close[0] if close else None


def _without_other_levels(name: str, names: Collection[str]) -> list[str]:
    """Leave out the phrase of a tag, and the tag of a phrase. V, V' and VP look alike, but are no typos."""
    heads = {name}
    if name.endswith(_LEVEL_MARKS):
        heads.add(name[:-1])
    levels = heads | {head + mark for head in heads for mark in _LEVEL_MARKS}
    return [other for other in names if other == name or other not in levels]


def misread_words(grammar: CFG) -> Iterator[Finding]:
    """Report the words of a grammar that were probably meant as something else."""
    misspelt = _misspelt_categories(grammar)
    yield from misspelt.values()
    if any(_UNQUOTED in reading for reading in grammar.readings):
        yield from _forgotten_categories(grammar, besides=misspelt)
    is_trained = grammar.labels and not grammar.patterns
    if not is_trained:  # a treebank's words can be anything
        yield from _misplaced_separators(grammar)


def _misspelt_categories(grammar: CFG) -> dict[str, Finding]:
    """Find the words that are close to a category. Where no quotes mark words, a typo becomes a word."""
    categories = list(dict.fromkeys(rule.lhs for rule in grammar.rules))
    first_use = {
        symbol.text: rule
        for symbol, rule in first_uses(grammar.rules).items()
        if isinstance(symbol, Word) and len(symbol.text) > 1 and _has_capitals(symbol.text)
    }
    if len(first_use) * len(categories) >= MOST_COMPARISONS:
        return {}
    unreached = unreached_categories(grammar.rules, grammar.start)
    findings = {}
    for word, rule in first_use.items():
        meant = category_meant(word, categories, unreached) or _longer_or_shorter(word, unreached)
        if meant is None:
            continue
        # Alone in its rule, a word such as John is usually a name. It looks like a typo if it is all in
        # capitals, or if nothing leads to the similar category. A word that resembles its own tag is fine.
        looks_mistyped = meant != rule.lhs and (word.isupper() or meant in unreached)
        if len(rule.rhs) > 1 or looks_mistyped:
            message = f"{word} is read as a word in {rule}: did you mean the category {meant}?"
            findings[word] = Finding("warning", "typo", rule.place, message)
    return findings


def _forgotten_categories(grammar: CFG, besides: Collection[str]) -> Iterator[Finding]:
    """Report the words that look like categories. Without quotes, a category that has no rules is a word."""
    categories = {rule.lhs for rule in grammar.rules}
    words = {symbol.text for rule in grammar.rules for symbol in rule.rhs if isinstance(symbol, Word)}
    # Capitals show nothing where all words have them, as when the words are tags or tokens.
    if not any(word.islower() for word in words) or not any(map(_has_capitals, categories)):
        return
    reported = {*besides}
    for rule in grammar.rules:
        for symbol in rule.rhs:
            if (
                isinstance(symbol, Word)
                and symbol.text not in reported
                and _looks_like_category(symbol.text, rule)
            ):
                reported.add(symbol.text)
                message = f"{symbol.text} has no rules, so it is read as a word in {rule}"
                yield Finding(
                    "warning", "undefined", rule.place, f"{message}: if it is a category, give it some"
                )


def _looks_like_category(word: str, rule: Rule) -> bool:
    """Say whether a word of a rule has the look of a category, and is not one such as I, John or NASA."""
    if not word[:1].isupper():
        return False
    if word in _USUAL_CATEGORIES or _PHRASE.fullmatch(word) or rule.lhs in (f"{word}P", f"{word}'"):
        return True
    if any(isinstance(symbol, str) for symbol in rule.rhs):  # names seldom stand beside categories
        return word != "I"
    if word not in _USUAL_TAGS:
        return False
    # Alone in its rule, a tag has to look like the head: VP -> TV has a category, but NP -> TV has a word.
    return len(rule.rhs) > 1 or (rule.lhs.endswith("P") and rule.lhs[0] in word)


def _has_capitals(word: str) -> bool:
    return word[:1].isalpha() and not word.islower()


def _longer_or_shorter(word: str, categories: Collection[str]) -> str | None:
    """Find a category that begins with the word, or that the word begins with: Prep and Preposition."""
    for category in _without_other_levels(word, categories):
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
