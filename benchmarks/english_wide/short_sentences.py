"""Short commands and statements to train on, such as "Open the door" and "Prices rose".

The treebanks have few commands, and those begin with a few verbs, such as "see" and "let". A grammar that
learns from them alone takes any other first word for a subject. But a command is only a verb phrase in
the base form, and the treebanks have thousands of those after "to" and the modals. This file lifts them out
and makes a sentence of each. It does the same with short clauses whose subject is a noun, or the grammar
would go wrong the other way, and take "Help arrived" for a command.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, product

from chartwood import Tree
from chartwood.forest.tree.traversal import tagged_words

MOST_WORDS = 5
MOST_FOR_A_VERB = 4  # so that "be" and "have" do not outweigh all the other verbs
# A grammar guesses at unknown words from the rare ones, so the counts of those should stay as they are.
FEWEST_OCCURRENCES = 6
LAST_MARKS = ("", ".", "", ".", "", "!")  # taken in turn: people often type a short sentence without one

_NOUNS = ("NN", "NNS", "NNP")
_FINITE_VERBS = ("VBD", "VBZ", "VBP")
_BE = ("is", "are", "was", "were")
# Below these a verb phrase may lack its object, as in "the book that I want to read".
_MAY_HOLD_A_GAP = ("SBARQ", "ADJP", "NP")

# The treebanks hardly ever have "left" as an adverb, so the few trees made of these are model-labelled.
_MOVES = ("veer", "swing", "lean", "slide", "shift", "glance", "roll", "steer")
_DIRECTIONS = ("left", "right")


def short_sentences(trees: Sequence[Tree]) -> list[Tree]:
    """Return the commands and the statements that can be made from these trees."""
    occurrences = Counter(word for tree in trees for word in tree.leaves())
    common = {word for word, count in occurrences.items() if count >= FEWEST_OCCURRENCES and word.isalpha()}
    phrases = [phrase for tree in trees for phrase in _phrases_without_gaps(tree)]
    commands = _shortest_of_each_verb(filter(None, map(_command, phrases)), common)
    statements = _shortest_of_each_verb(filter(None, map(_statement, phrases)), common)
    clauses = [*commands, *_directions(), *statements]
    return [_as_sentence(clause, mark) for clause, mark in zip(clauses, cycle(LAST_MARKS))]


def _daughters(phrase: Tree) -> list[Tree]:
    return [child for child in phrase.children if isinstance(child, Tree)]


def _labels(phrase: Tree) -> list[str]:
    return [daughter.label for daughter in _daughters(phrase)]


def _phrases_without_gaps(tree: Tree) -> Iterator[Tree]:
    """Yield the subtrees that lie outside questions, relative clauses and the like."""
    if tree.label in _MAY_HOLD_A_GAP or "WHNP" in _labels(tree):
        return
    yield tree
    for daughter in _daughters(tree):
        yield from _phrases_without_gaps(daughter)


def _command(phrase: Tree) -> Tree | None:
    """Return a clause made of this phrase, if it is a verb in the base form with what follows it."""
    labels = _labels(phrase)
    if phrase.label == "VP" and labels[0] == "VB" and len(labels) > 1 and "VP" not in labels:
        return Tree("S", [phrase])
    return None


def _statement(phrase: Tree) -> Tree | None:
    """Return this clause cut down to its subject's noun and its verb phrase, if it has both.

    Where only adverbials follow the verb, they go too: "The prices rose in May" gives "prices rose".
    """
    daughters = {daughter.label: daughter for daughter in _daughters(phrase)}
    if phrase.label != "S" or "NP" not in daughters or "VP" not in daughters:
        return None
    noun = _daughters(daughters["NP"])[-1]
    verb, *rest = _daughters(daughters["VP"])
    if noun.label not in _NOUNS or verb.label not in _FINITE_VERBS:
        return None
    if all(part.label in ("PP", "ADVP") for part in rest) and verb.leaves()[0] not in _BE:
        rest = []
    return Tree("S", [Tree("NP", [noun]), Tree("VP", [verb, *rest])])


def _directions() -> Iterator[Tree]:
    for verb, direction in product(_MOVES, _DIRECTIONS):
        yield Tree("S", [Tree("VP", [Tree("VB", [verb]), Tree("ADVP", [Tree("RB", [direction])])])])


def _shortest_of_each_verb(clauses: Iterable[Tree], common: set[str]) -> Iterator[Tree]:
    """Yield a few distinct clauses for each verb. All their other words must be common."""
    distinct = {tuple(clause.leaves()): clause for clause in clauses}
    taken: Counter[str] = Counter()
    for words in sorted(distinct, key=len):
        clause = distinct[words]
        verb = _daughters(clause)[-1].leaves()[0]
        _, last_tag = list(tagged_words(clause))[-1]
        complete = len(words) <= MOST_WORDS and last_tag not in ("IN", "TO")
        plain = verb.isalpha() and verb.islower() and common.issuperset(set(words) - {verb})
        if complete and plain and taken[verb] < MOST_FOR_A_VERB:
            taken[verb] += 1
            yield clause


def _as_sentence(clause: Tree, last_mark: str) -> Tree:
    parts = list(_capitalised(clause).children)
    if last_mark:
        parts.append(Tree(".", [last_mark]))
    return Tree("TOP", [Tree("S", parts)])


def _capitalised(tree: Tree) -> Tree:
    first, *rest = tree.children
    if isinstance(first, str):
        return Tree(tree.label, [first[0].upper() + first[1:]])
    return Tree(tree.label, [_capitalised(first), *rest])
