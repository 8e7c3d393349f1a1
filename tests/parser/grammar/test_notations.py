"""Notations as courses publish them: each part is worked out by itself, and nothing is misread in silence."""

import gzip
import itertools
import math
import random
import re
import warnings

import nltk
import pytest

from chartwood import Grammar, InputError, LimitError, Parser, train
from chartwood.base.facades import inner
from support import SAMPLES, RandomGrammar, grammar_of, harbour, meaning

FILES = SAMPLES / "files" / "grammars"
TWO_FILES = FILES / "two_files"
OWLS = {
    "hash-weight.pcfg": 0.6,
    "colon-weight.pcfg": 0.6,
    "tight-arrow.txt": 0.6,
    "commas.txt": None,
    "angles.bnf": None,
    "prolog.pl": None,
    "operators.gr": 0.5,
    "odds.gr": 0.5,
    "part-rules.gr part-words.gr": 0.6,
    "disco.rules disco.lex": 0.6,
    "bitpar.gram bitpar.lex": 0.6,
    "start-line.pcfg": 0.6,
    "headings.txt": None,
    "quoted-bare-weight.txt": 0.6,
    "bracket-weight-first.txt": 0.6,
    "fat-arrow.txt": None,
}


def chance_of(grammar, sentence):
    forest = Parser(grammar).parse(sentence)
    assert forest.count() == 1, forest.error
    return None if forest.inside() is None else round(math.exp(forest.inside()), 9)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("names", OWLS)
def test_owls_hunt(names, packed, file):
    folder = TWO_FILES if " " in names else FILES
    paths = [folder / name for name in names.split()]
    paths = [file(path.name, gzip.compress(path.read_bytes())) for path in paths] if packed else paths
    with warnings.catch_warnings(record=True, action="always") as heard:
        grammar = Grammar.load(*paths)
    assert chance_of(grammar, "owls hunt") == OWLS[names]
    assert [str(each.message).split(": ")[1][:11] for each in heard] == {
        "odds.gr": ["the weights"],
        "headings.txt": ["skipped 'Gr"],
    }.get(names, [])
    assert [finding for finding in grammar.check() if finding.level != "note"] == []


def test_a_second_grammar_file_is_joined(cli):
    rules, words = TWO_FILES / "part-rules.gr", TWO_FILES / "part-words.gr"
    joined = Grammar.load([rules, words])
    assert (meaning(joined), chance_of(joined, "Sir Owl hunt")) == (meaning(Grammar.load(rules, words)), 0.4)
    assert cli("parse", "-g", rules, "-g", words, "owls hunt", "--format", "brackets") == (
        0,
        "(START (N owls) (V hunt))\n",
        "",
    )
    assert (
        "give it with -l" in cli("check", "-g", TWO_FILES / "bitpar.gram", "-g", TWO_FILES / "bitpar.lex").err
    )


def test_words_with_spaces():
    digits = Parser(Grammar.load(FILES / "spaced.cfg"))
    assert (bool(digits.parse(["1", " ", "1"])), bool(digits.parse(["1", "1"]))) == (True, False)
    owls = Grammar.load(TWO_FILES / "bitpar.gram", TWO_FILES / "bitpar.lex")
    assert chance_of(owls, ["barn owls", "hunt"]) == chance_of(owls, "barn owls hunt") == 0.4
    city = grammar_of("S -> C 'sleeps' [0.5] | 'old york' 'wakes' [0.5]\nC -> 'new york' [1.0]")
    assert Parser(city).parse(["new york", "sleeps"]).best().leaves() == ["new york", "sleeps"]
    for sentence in (["new york", "sleeps"], "new york sleeps", ["old york", "wakes"]):
        assert chance_of(city, sentence) == 0.5
        assert Parser(city, engine="compiled").parse(sentence).count() == 1


def test_check_points_at_typos(cli):
    printed = cli("check", FILES / "typos.txt").out
    assert re.findall(r":(\d+): warning: (\S+) is read as", printed) == [
        ("2", "Pronoun"),
        ("3", "Vp"),
        ("7", "big,"),
    ]
    assert "typos.txt: read as textbook (no weights" in printed


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("S -> A'b' | 'a'A\nA -> [1.0] 'a'", "S -> A 'b' | 'a' A\nA -> 'a' [1.0]"),
        ("S \\\n -> 'a' \\\n | '\\'", "S -> 'a' | '\\\\'"),
        ("S : A b\n  | c\n  ;\nA\n  : a\n  ;", "S -> A 'b' | 'c'\nA -> 'a'"),
        ('S = A, ["b"], {"c" | A};\nA = "a";', "S -> A 'b'? ('c' | A)*\nA -> 'a'"),
        ("<S> ::= <A> [<A>] {b}\n<A> ::= a", "<S> -> <A> <A>? 'b'*\n<A> -> 'a'"),
        ("s --> a,\n  ([b] ; []).  % why not\na --> ['Sir', owl].", "s -> a 'b' | a\na -> 'Sir' 'owl'"),
        ("1. S -> A A\n2. A -> a\n3. A -> b", "S -> A A\nA -> 'a' | 'b'"),
        ("S -> A A # 1\nA -> a # 2\nA -> b # 3", "S -> A A\nA -> 'a' | 'b'"),
        ("// mine\nS -> A A // two\n/* old\nS -> A\n*/\nA -> a\n  -> b", "S -> A A\nA -> 'a' | 'b'"),
        ("% mine\nS -> A A\n; more\nA -> a |\n  b", "S -> A A\nA -> 'a' | 'b'"),
        ("E -> E + F | F\nF -> (E) | id", "E -> E '+' F | F\nF -> '(' E ')' | 'id'"),
        ("S -> (S) | S S | λ", "S -> '(' S ')' | S S |"),
        ("S -> [A, A]\nA -> [a]", "S -> A A\nA -> 'a'"),
        ("S -> a # 0.25 rare\nS -> b # 0.75", "S -> 'a' [0.25] | 'b' [0.75]"),
        ("start: S\nA -> a\nS -> A", "%start S\nA -> 'a'\nS -> A"),
        ("S A A\nA a\nA b\nA S S", "S -> A A\nA -> 'a' | 'b' | S S"),
        ("S,A,A,1\nA,a,0.25\nA,b,0.75", "S -> A A [1.0]\nA -> 'a' [0.25] | 'b' [0.75]"),
        ("S -> A (1)\nA -> a (0.25) | b (0.75)", "S -> A [1.0]\nA -> 'a' [0.25] | 'b' [0.75]"),
        ("S -> A\nA -> a : 25%\nA -> b : 75%", "S -> A [1.0]\nA -> 'a' [0.25] | 'b' [0.75]"),
        ("S -> A | 1.0\nA -> a | 0.25\nA -> b | 0.75", "S -> A [1.0]\nA -> 'a' [0.25] | 'b' [0.75]"),
        ("1 S -> a | {b | c}\n3 S -> d", "S -> 'a' [0.125] | 'b' [0.0625] | 'c' [0.0625] | 'd' [0.75]"),
        (
            "S -> # A [1.0]\n# -> '#' [1.0]\nA -> 'a' [1.0]",
            "S -> \\# A [1.0]\n\\# -> '#' [1.0]\nA -> 'a' [1.0]",
        ),
        ("1 S --> A A # two\n1 A --> a", "S -> A A [1.0]\nA -> 'a' [1.0]"),
    ],
)
def test_further_forms(text, same):
    assert meaning(grammar_of(text)) == meaning(grammar_of(same))


@pytest.mark.parametrize(
    "pattern", ["(a b)* a? b?", "(a | b b)+ a", "((a b)? b)* a", "(a* b | b)+", "a (b a*)?"]
)
def test_groups_match_what_a_regular_expression_does_once(pattern):
    grammar = grammar_of("S -> " + re.sub("[ab]", r"'\g<0>'", pattern))
    assert meaning(grammar_of(str(grammar))) == meaning(grammar)
    for words in (each for length in range(1, 7) for each in itertools.product("ab", repeat=length)):
        assert Parser(grammar).parse(words).count() == bool(
            re.fullmatch(pattern.replace(" ", ""), "".join(words))
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "S -> N V $\nN -> owls $\nV -> hunt $",
            r":1: read as textbook .* every rule ends in \$.*format=",
        ),
        ("S -> N V «1.0»\nN -> owls «0.6»\nN -> bats «0.4»", "every rule ends in »"),
        ("S -> N V w1.0\nN -> owls w0.6\nN -> bats w0.4", "looks like a weight"),
        ("1 S ^^ N V\n1 N ^^ owls\n1 V ^^ hunt", r"every rule begins with \^"),
        (
            "1\tS\tN V\n1\tN\towls\n1\tV\thunt\n1\tN\tbats\n1\tV->sleep\tsoundly",
            "the category V->sleep holds an arrow",
        ),
        ("S -> N+V\nN -> owls\nV -> hunt", r'"N\+V" is a word that holds the category N'),
        ("S -> DetN\nDet -> the\nN -> owls", '"DetN" is a word that holds the category Det'),
        ("S -> N V\nN -> `owls' | `bats'\nV -> `hunt'", "every word stands between ` and '"),
        ("S -> NP + VP\nNP -> T + N\nVP -> V + NP", r"\+ is a word in every rule"),
        ("S -> aSb | ab", "put spaces between the symbols"),
        ("s --> np(N), vp(N).\nnp(sg) --> [owl].\nvp(sg) --> [hunts].", "a DCG with arguments"),
        ("s --> [X], {noun(X)}.\nt --> [a].", "X is a Prolog variable"),
        ("S\tA\tB\t010\t1/1\nA\tB\tB\t0,1\t1/1", r":1: S -> A B is a discontinuous rule"),
        ("S -> {A}\nA -> a", "braces hold a choice"),
        ("S -> " + "{a | b} " * 20, "too many rules"),
        ("S -> " + "(" * 5000 + "'a'" + ")" * 5000, "nested more than"),
        ("the dog sleeps\na cat sees the dog", "no arrow"),
    ],
    ids=lambda text: text[:30],
)
def test_what_cannot_be_meant_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        grammar_of(text)


def test_a_named_format_is_forced_and_an_unfinished_grammar_loads():
    assert Parser(grammar_of("S -> N V $\nN -> owls $\nV -> hunt $", format="textbook")).parse(
        "owls $ hunt $ $"
    )
    assert len(grammar_of("S -> NP VP\nNP -> Det N\nPP -> P NP\nAdj -> big").rules) == 4


def test_check_lists_every_bad_line(cli, file):
    path = file("g", "S -> A B\nA -> 'a\nB 'b'\nB -> 'c' [x]\nB -> 'd'")
    code, _, told = cli("check", path)
    assert (code, re.findall(r"error: \S+:(\d+):", told), "read as nltk" in told) == (
        2,
        ["2", "3", "4"],
        True,
    )
    assert "the first of 3 bad lines" in cli("parse", "-g", path, "a").err


def test_gzip_is_within_the_limit(file):
    with pytest.raises(LimitError, match="max_grammar_size="):
        Grammar.load(file("g", gzip.compress(b"S -> 'a'\n" * 200_000)), max_grammar_size=1)
    with pytest.raises(InputError, match="damaged or cut short"):
        Grammar.load(file("g", gzip.compress(b"S -> 'a'\n" * 200)[:-9]))


ARROWS = ["->", "-->", "→", "=>", "::=", ":=", "=", ":", "==>", None]
WEIGHTS = [
    *[(None, "")] * 4,
    *(("first", form) for form in ("{} ", "{}\t", "[{}] ", "({}) ", "{}: ", "{} ; ")),
    *(("left", form) for form in (" {}", " [{}]", " ({})")),
    *(("right", form) for form in ("{} ", "[{}] ", "({}) ")),
    *(("last", form) for form in (" {}", "\t{}", " [{}]", "[{}]", " ({})", " (p={})", " <{}>", " {{{}}}")),
    *(
        ("last", form)
        for form in (" # {}", " #{}", " : {}", ":{}", " ; {}", ", {}", " @ {}", " = {}", " p={}")
    ),
]


def written_somehow(chance, head_marks=False):
    """A random grammar in a random notation, and what it means. Head marks go on first categories."""
    names = chance.choice(
        [["S", "NP", "VP", "N"], ["s", "np", "vp", "det"], ["S", "A", "B", "C"], ["Top", "X1", "Y_2", "Z-Z"]]
    )
    arrow, (place, form) = chance.choice(ARROWS), chance.choice(WEIGHTS)
    quote = chance.choice(["{}", "{}", "'{}'", '"{}"', "[{}]", "<>"])
    between, gap = chance.choice([" ", " ", " ", "\t", ",", ", "]), chance.choice([" ", " ", "", "\t"])
    ending, scale = chance.choice(["", "", "", ";", "."]) if arrow else "", chance.choice([0, 0, 0, 12])
    barred = place not in ("first", "left") and arrow and chance.random() < 0.4
    scale *= quote != "[{}]"  # in a DCG, [12] is a word
    if quote == "<>":
        names = [f"<{name}>" for name in names]
    words = [(word,) for word in ("owls", "hunt", "the", "Bats", "né")]
    lines, weights = [], {}
    for at, lhs in enumerate(names):
        sides = [(*names[at + 1 : at + 2], chance.choice(words if at else names[1:]))]
        sides += [
            tuple(chance.choices(names[1:] + words, k=chance.randint(1, 3)))
            for _ in range(chance.choice([0, 1, 1]))
        ]
        sides = list(dict.fromkeys(side for side in sides if side != (lhs,)))
        shares = [[1.0], chance.choice([[0.25, 0.75], [0.5, 0.5]])][len(sides) - 1]
        texts = []
        for rhs, share in zip(sides, shares, strict=True):
            weights[lhs, rhs] = share if place else None
            weight = {place: form.format(int(share * scale) if scale else share)}
            spelt = [s if isinstance(s, str) else quote.replace("<>", "{}").format(s[0]) for s in rhs]
            if head_marks and isinstance(rhs[0], str):
                spelt[0] = f"*{spelt[0]}*"
            head = (
                weight.get("first", "")
                + lhs
                + weight.get("left", "")
                + (gap + arrow + gap if arrow else gap or " ")
            )
            texts.append((head, weight.get("right", "") + between.join(spelt) + weight.get("last", "")))
        if barred:
            texts = [(texts[0][0], " | ".join(side for _, side in texts))]
        lines += [head + side + ending for head, side in texts]
    return "\n".join(lines), (weights, (names[0],))


@pytest.mark.parametrize(
    ("seeds", "head_marks", "comment"),
    [(2000, False, ""), (400, True, ""), (400, False, " // a remark"), (400, False, " /* one remark */")],
)
def test_any_combination_of_parts_gives_the_grammar_or_a_refusal(seeds, head_marks, comment):
    refused, wrong = [], []
    for seed in range(seeds):
        text, meant = written_somehow(random.Random(seed), head_marks)
        text = text.replace("\n", comment + "\n", 1)
        try:
            grammar = grammar_of(text)
        except InputError:
            refused.append(text)
            continue
        marks = text.count("*") // 2 if head_marks else 0
        if meaning(grammar) != meant or len(inner(grammar).head_marks) != marks:
            wrong.append(text)
    assert wrong == []
    assert len(refused) < seeds / 50


def in_nltk(cli, *arguments):
    code, printed, told = cli("convert", *arguments, "--to", "nltk")
    assert code == 0, told
    return Grammar.from_nltk(
        (nltk.PCFG if re.search(r"\[[\d.]+\]$", printed, re.M) else nltk.CFG).fromstring(printed)
    )


@pytest.mark.filterwarnings("ignore::chartwood.ChartwoodWarning")
def test_what_is_written_for_nltk_loads_there_with_the_same_probabilities(cli, file):
    train(harbour(), plain=True).save(file("plain", ""))
    train(harbour()).save(file("default", ""))
    known = [tree.leaves() for tree in harbour()[:4]]
    cases = [(["plain"], known), (["default"], known), (["plain", "--cnf"], known)]
    texts = [RandomGrammar(seed).text for seed in range(8)] + [
        "S -> 'a' 'b'? [0.25] | S+ 'a' [0.05]",
        "S -> (A 'b')* 'a' [0.3]\nA -> 'a' [0.5]",
        "S -> PRP$ [0.1] | . [0.1]\nPRP$ -> 'a' [2.5]\n. -> 'b' [0.5] | '\\\\' [0.5]",
        "%start A B\nA -> 'a' [0.5]\nB -> 'a' [0.2] | 'b' B [0.2]",
        "S -> 'a'+ N'?\nN' -> 'b'",
    ]
    short = [list(words) for length in range(1, 4) for words in itertools.product("ab\\", repeat=length)]
    for arguments, sentences in [*cases, *(([file(f"g{n}", text)], short) for n, text in enumerate(texts))]:
        ours, theirs = Parser(Grammar.load(arguments[0])), Parser(in_nltk(cli, *arguments))
        assert any(map(ours.parse, sentences))
        for words in sentences:
            assert bool(theirs.parse(words)) == bool(ours.parse(words))
            assert theirs.parse(words).inside() == pytest.approx(ours.parse(words).inside(), abs=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> 'a'? [1.0]", "sum to 2"),
        ("S -> 'a'+ [1.0]", "no finite sum"),
        ("S -> 'a\"\\''", "no way to write"),
    ],
)
def test_what_nltk_cannot_hold_is_refused(cli, file, text, message):
    code, printed, told = cli("convert", file("g", text), "--to", "nltk")
    assert (code, printed, message in told) == (2, "", True)


def test_an_unused_category_of_a_binarised_treebank_holds_no_arrow():
    rules = "1 S NP VP\n1 NP|<-LRB---RRB->^S NP VP"
    assert len(grammar_of(rules, "1 NP owls\n1 VP hunt").rules) == 4
