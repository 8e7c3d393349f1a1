"""Finding a grammar's parts in its text, in every notation: colours, slips, rules, and new lines."""

import re
import warnings

import pytest

from chartwood.parser.advice.trial_grammars import new_rule
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.loading import bundled
from chartwood.parser.grammar.rules import Word
from chartwood.workbench.answers.additions import addition, offer
from chartwood.workbench.answers.grammar import colours, findings
from chartwood.workbench.answers.trees import tree_data
from chartwood.workbench.jobs import File, Options
from chartwood.workbench.loading import Loaded

OPTIONS = Options(EngineSettings(), None, (), False, None, 100, exact=False, tagged=False)


def loaded(text, lexicon=None):
    files = [File("g", "g", False, text)]
    if lexicon is not None:
        files.append(File("words", "words", True, lexicon))
    return Loaded(tuple(files), OPTIONS)


@pytest.fixture(autouse=True)
def without_warnings():
    with warnings.catch_warnings(action="ignore"):
        yield


# Each line of a grammar is followed by its colours, in the letters of text/pieces.py.
COLOURED = {
    "nltk": """
        %start S  # top
        dddddd c  #####
        S -> N (N) '|' [0.5] | "N" [.5] # S -> N
        m oo c oco www opppo o www oppo ########
        N -> 'new york' | '#'
        m oo wwwwwwwwww o www
    """,
    "textbook": """
        Arithmetic, as in the lecture
        #############################
        E → E + T | T
        m o c w c o c
        T → x | ε
        m o w o o
    """,
    "columns": """
        1 S Digit Digit
        p m ccccc ccccc
        1 Digit 1
        p mmmmm w
    """,
    "bnf": """
        <noun phrase> ::= the <noun> |
        mmmmmmmmmmmmm ooo www cccccc o
        <noun>
        cccccc
        <noun> ::= owl
        mmmmmm ooo www
    """,
    "prolog": """
        s --> n, [hunt, mice]. % two words
        m ooo co owwwwo wwwwoo ###########
        n --> [owls].
        m ooo owwwwoo
    """,
    "features": r"""
        S[+Q, SEM=<\x.go(x)>]/?g -> N[A=[N=sg], B='x'] 'a' [0.5] # c
        moffo fffollllllllllooxx oo cofoofovvoo fovvvo www ppppp ###
        N -> 'b'
        m oo www
    """,
}


@pytest.mark.parametrize("notation", COLOURED)
def test_colours(notation):
    lines = [line.strip() for line in COLOURED[notation].strip().split("\n")]
    grammar = loaded("\n".join(lines[0::2]))
    assert grammar.errors == []
    assert colours(grammar)["files"][0].split("\n") == lines[1::2]


def test_a_long_line_without_spaces_is_cut_and_each_of_its_rules_is_found():
    source = "S->" + "|".join(f"'w{number}'" for number in range(3000))
    text = loaded(source).texts[0]
    found = [source[slice(*text.range_of_rule(1, rule))] for rule in text.rules[1]]
    assert found == source.removeprefix("S->").split("|")


def test_colours_count_characters_as_the_page_does():
    grammar = loaded("S -> '🦉' N\nN -> 'e\u0301'")
    assert colours(grammar)["files"][0] == "m oo wwww c\nm oo wwww"


@pytest.mark.parametrize("name", [name for name in bundled() if not name.endswith(".chartwood")])
def test_every_rule_of_a_bundled_grammar_is_found_in_its_text(name):
    source = bundled()[name].read_text("utf-8")
    text = loaded(source).texts[0]
    assert len(text.colours()) == len(source)
    for line, rules in text.rules.items():
        for rule in (rule for rule in rules if rule.rhs):
            start, end = text.range_of_rule(line, rule)
            assert "->" not in source[start:end]
            assert all(getattr(symbol, "text", symbol) in source[start:end] for symbol in rule.rhs)


@pytest.mark.parametrize(
    "marked",
    [
        "S -> 'a' | «'b",
        "S -> 'a' | «Nuon» 'b'",
        "S -> 'a' [0.5] «'b'»",
        "S -> 'a' [«0.x5»]",
        "S -> 'a' «[0.5»",
        "S -> 'a' S «->» 'b'",
        "S -> 'a' | 'b' S\nS -> 'c' | «'a'»",
        "S -> 'a'\n«Far» -> 'b'",
        "S -> a «Verb»\nS -> the a",
        "S -> N[NUM=sg «PER=3]»\nN -> 'a'",
        "S -> N[NUM=sg] «N[NUM=»\nN -> 'a'",
        "S -> N[NUM=?n] N[NUM=?n, «NMU»=sg]\nN[NUM=sg] -> 'a'\nN[NUM=sg] -> 'b'",
        "S -> N[NUM=«?n»]\nN[NUM=sg] -> 'a'\nN[NUM=sg] -> 'b'",
    ],
)
def test_a_slip_is_placed(marked):
    text = re.sub("[«»]", "", marked)
    first, *_ = findings(loaded(text))["findings"]
    assert (first["start"], first["end"]) == (marked.index("«"), f"{marked}»".index("»") - 1), first


@pytest.mark.parametrize(
    ("text", "sentence", "expected"),
    [
        ("S -> N 'hunt' | N\nN -> 'bats'\n  | 'owls'", "Owls hunt.", ["N 'hunt'", "'owls'"]),
        ("S -> A B+ 'c' | (A | B)* | 'x'\nA -> 'a'\nB -> 'b'", "b a", ["(A | B)*", "'b'", "'a'"]),
        ("S -> N[P=a] | N[P=b]\nN[P=a] -> 'x'\nN[P=b] -> 'y'", "y", ["N[P=b]", "'y'"]),
        ("S -> 'a' N/N\nN/N ->", "a", ["'a' N/N", "N/N ->"]),
    ],
)
def test_each_node_knows_the_text_of_its_rule(text, sentence, expected):
    grammar = loaded(text)
    parts = tree_data(grammar, grammar.parse(sentence).best(), grammar.tokens(sentence))["parts"]
    rules = [part["rule"] for part in parts if part and part["kind"] == "constituent"]
    assert [text[rule["start"] : rule["end"]] for rule in rules] == expected


@pytest.mark.parametrize(
    ("text", "lexicon", "word_line", "rule_line"),
    [
        ('S -> N V\nN -> "owls"\nV -> "hunt"', None, 'N -> "bats"', "S -> V N"),
        ("S → N V\nN → owls | mice\nV → hunt", None, "N → bats", "S → V N"),
        ("S -> N V [1.0]\nN -> 'a' [.7] | 'b' [.3]\nV -> 'c'", None, "N -> 'bats' [.3]", "S -> V N [1.0]"),
        ("2\tS\tN V\n3\tN\towls\n1\tV\thunt", None, "3\tN\tbats", "2\tS\tV N"),
        ("S --> N, V.\nN --> [owls].\nV --> [hunt].", None, "N --> [bats].", "S --> V, N."),
        ("1.0 S N V", "1.0 N owls\n1.0 V hunt", "1.0 N bats", "1.0 S V N"),
        ("S -> N[A=?a] V[A=?a]\nN -> 'owls'\nV -> 'hunt'", None, "N -> 'bats'", "S -> V N"),
    ],
)
def test_a_new_rule_is_written_as_its_neighbours_are(text, lexicon, word_line, rule_line):
    grammar = loaded(text, lexicon)
    for lhs, rhs, line in [("N", [Word("bats")], word_line), ("S", ["V", "N"], rule_line)]:
        edit = addition(grammar, offer(new_rule(grammar.written_grammar, lhs, rhs))["symbols"])
        assert edit["text"] == f"\n{line}"
        assert edit["file"] == (1 if lexicon and lhs == "N" else 0)


def test_a_rule_that_the_notation_cannot_hold_is_not_added():
    grammar = loaded("S -> N V\nN -> owls\nV -> hunt")
    assert addition(grammar, ["N", "wV"]) == {"kind": "addition"}  # without quotes, V is the category
