"""Every format, as people write and save it."""

import codecs
import math
import unicodedata
import warnings
from contextlib import suppress

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chartwood import ChartwoodError, ChartwoodWarning, Grammar, InputError, LimitError, Parser
from chartwood.base.facades import inner
from chartwood.parser.grammar.formats import FORMATS as ALL_FORMATS
from chartwood.parser.grammar.formats.writing import TWO_FILES, write
from chartwood.parser.grammar.rules import Rule, Word
from support import SAMPLES, RandomGrammar, data, grammar_of, meaning, parse, quietly

FORMATS = [format for format in ALL_FORMATS if format != "features"]
NLTK = "S -> V N [1.0]\nV -> 'feed' [1.0]\nN -> 'René' [0.75] | 'feed' [0.25]\n"
# The same grammar in each format: (grammar, lexicon).
FILES = {
    "nltk": (NLTK, None),
    "textbook": ("S → V N (p = 1.0)\nV → feed (p = 1)\nN → René (p = 0.75)\n  | feed (p = 0.25)\n", None),
    "columns": ("1.0 S V N\n", "1.0 V feed\n0.75 N René\n0.25 N feed\n"),
    "jhu": ("1\tV\tfeed\n1\tS\tV N # a command\n3\tN\tRené\n1\tN\tfeed#too\n", None),
    "columbia": ("V -> feed ; 1.0\nS ; 1.0\nS -> V N ; 1.0\nN -> René ; 0.75\nN -> feed ; 0.25\n", None),
    "collins": (
        "4 NONTERMINAL N\n3 UNARYRULE N René\n1 UNARYRULE N feed\n7 UNARYRULE V feed\n7 BINARYRULE S V N\n",
        None,
    ),
    "bitpar": ("9 S V N\n", "feed\tV 7\tN 2\nRené\tN 6\n"),
    "johnson": ("V --> feed\n2 S --> V N\n3 N --> René\nN --> feed\n", None),
    "trailing": ("S -> V N 1.0\n", "V feed 1.0\nN René 0.75\nN feed 0.25\n"),
    "trailing in one file": ("V\tfeed\t1.0\nS\tV N\t1.0\nN\tRené\t0.75\nN\tfeed\t0.25\n", None),
    "chartwood": (write(inner(grammar_of(NLTK)), "chartwood")[0], None),
}
SAVED = {
    "clean": lambda text: text.encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.replace("→", "->").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "spaces": lambda text: text.replace("\t", "  ").encode(),
    "blank lines and trailing spaces": lambda text: ("\n" + text.replace("\n", " \t\n\n")).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "decimal commas": lambda text: text.replace("0.", "0,").replace("1.0", "1,0").encode(),
    "title": lambda text: ("My grammar for week 3\n" + text).encode(),
    "comment": lambda text: ("# S -> it's a comment\n" + text).encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("format", FILES)
def test_every_format_however_it_is_saved(format, saved, file):
    paths = [text and file(name, SAVED[saved](text)) for name, text in zip("gl", FILES[format], strict=True)]
    with warnings.catch_warnings(record=True, action="always") as heard:
        assert meaning(Grammar.load(*paths)) == meaning(grammar_of(NLTK))
        assert meaning(Grammar.load(*paths, format=format.split()[0])) == meaning(grammar_of(NLTK))
    assert bool(heard) == (saved in ("title", "Windows-1252"))


def test_other_encodings_by_name(file):
    path = file("g", "S -> 'кот'".encode("koi8-r"))
    assert Parser(Grammar.load(path, encoding="koi8-r")).parse("кот")
    Grammar.load(path, encoding="koi8-r").save(file("own", ""))
    assert Parser(Grammar.load(path.with_name("own"), encoding="koi8-r")).parse("кот")
    for encoding, message in [
        ("utf-8", "g:1: this is not valid utf-8"),
        ("klingon", "unknown"),
        ("hex", "unknown"),
    ]:
        with pytest.raises(InputError, match=message):
            Grammar.load(path, encoding=encoding)


@pytest.mark.parametrize(
    "category", ["PRP$", "-LRB-", "S+VP", "N'", "NP^S", "句子", "NP|<DT-NN>", "''", "S\\NP", "C#", "S+"]
)
def test_categories_are_read_as_written(category):
    assert (
        parse(f"X->{category} 'b'\n{category} -> 'a'".replace("X->", "X-> "), "a b").best().children[0].label
        == category
    )


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("A->B\nB->'b'", [("A", ["B"]), ("B", [("b",)])]),
        (r"Hour -> 'six' 'o\'clock' '\\' '\N'", [("Hour", [("six",), ("o'clock",), ("\\",), ("\\N",)])]),
        ("City -> 'new york'", [("City", [("new",), ("york",)])]),
        ("A -> '#' | '|' # it's | done", [("A", [("#",)]), ("A", [("|",)])]),
        ("A -> ‘o’clock’ “b” | 'c’", [("A", [("o’clock",), ("b",)]), ("A", [("c",)])]),
        ("A -> 'a' \\\n 'b' |", [("A", [("a",), ("b",)]), ("A", [])]),
        ("A ::= Big A | ε", [("A", [("Big",), "A"]), ("A", [])]),
        (
            "E --> E + E | ( E ) | [ E ] | C++ | 's",
            [
                ("E", ["E", ("+",), "E"]),
                ("E", [("(",), "E", (")",)]),
                ("E", [("[",), "E", ("]",)]),
                ("E", [("C++",)]),
                ("E", [("'s",)]),
            ],
        ),
        ("E -> \\ x E | x", [("E", [("\\",), ("x",), "E"]), ("E", [("x",)])]),
        ("S -> S 0\nS -> 1", [("S", ["S", ("0",)]), ("S", [("1",)])]),
        ("S -> ; , ; 1.0\n, -> , ; 1.0", [("S", [(";",), ","]), (",", [(",",)])]),
    ],
)
def test_notation(text, rules):
    assert [(rule.lhs, list(rule.rhs)) for rule in Grammar.from_string(text).rules] == rules


@pytest.mark.parametrize("categories", [("\\ε",), ("\\", " b"), ("[=",), ("\\(", "("), ("'w'",)])
def test_odd_categories_are_written_so_that_they_read_back(categories):
    grammar = Grammar([Rule("S", categories), *(Rule(name, (Word("w"),)) for name in categories)], ["S"])
    assert meaning(Grammar.from_string(str(grammar))) == meaning(grammar)


def test_a_lexicons_words_may_look_like_anything():
    grammar = Grammar.from_string("1 S , # X", "1 , ,\n1 # #\n0.5 X '\n0.5 X 10\u00a0mg")
    assert Parser(grammar).parse(", # '")
    assert Parser(grammar).parse(", # 10\u00a0mg").tokens[-1] == "10\u00a0mg"


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("A -> 'a' [1e-05] | 'b' [.5] | 'c' [1/3] | 'd'", [1e-5, 0.5, 1 / 3, 1 - 1e-5 - 0.5 - 1 / 3]),
        ("Drink -> 'tea' [0.4] | 'milk' | 'juice'", [0.4, 0.3, 0.3]),
        ("A -> 'a' [3] | 'b' [2] | 'a' [5]", [0.8, 0.2]),
        ("A -> 'a' | 'b'", [None, None]),
    ],
)
def test_weights(text, weights):
    assert [rule.weight for rule in Grammar.from_string(text).rules] == pytest.approx(weights)


def test_sums_draw_one_warning_and_normalize_rescales():
    text = "A -> B [0.2] | 'a' [0.6]\nB -> 'b' [0.5]"
    with pytest.warns(ChartwoodWarning, match="1: the weights of A sum to 0.8.*normalize=True") as heard:
        assert Grammar.from_string(text).rules[0].weight == 0.2
    assert len(heard) == 1
    assert [rule.weight for rule in Grammar.from_string(text, normalize=True).rules] == pytest.approx(
        [0.25, 0.75, 1]
    )


def test_a_duplicate_is_kept_once():
    with pytest.warns(ChartwoodWarning, match=r":2: A -> 'a' is also at <grammar>:1"):
        assert Parser(Grammar.from_string("A -> 'a'\nA -> 'a'")).parse("a").count() == 1


def test_the_start_symbol():
    assert grammar_of("A -> B\nS -> 'b'\nB -> S").start == ("A",)
    assert grammar_of("%start B\nA -> B\nB -> 'b'").start == ("B",)
    assert grammar_of("%start B\nA -> B\nB -> 'b'", start="A").start == ("A",)
    assert grammar_of("1\tA\tb\n1\tS\tA\n1\tROOT\tS").start == ("ROOT",)
    assert grammar_of("1\tA\tB\n1\tB\tb").start == ("A",)


@pytest.mark.parametrize("engine", ["agenda", "compiled"])
def test_repetition_shows_no_helper_and_counts_no_tree_twice(engine):
    text = "Order -> Size? Extra* 'latte'+ | Extra* Extra* 'latte'\nSize -> 'tall'\nExtra -> 'soy' | 'iced'"
    for sentence, tree in [
        ("latte", "(Order latte)"),
        ("tall soy iced latte latte", "(Order (Size tall) (Extra soy) (Extra iced) latte latte)"),
        ("soy soy latte", "(Order (Extra soy) (Extra soy) latte)"),
    ]:
        assert [str(t) for t in parse(text, sentence, engine=engine)] == [tree]
    assert not parse(text, "tall tall latte", engine=engine)
    assert meaning(grammar_of(str(grammar_of(text)))) == meaning(grammar_of(text))
    assert math.exp(
        parse("S -> (A) A* [0.25] | b [0.75]\nA -> a", "a a a", engine=engine).inside()
    ) == pytest.approx(0.25)


@pytest.mark.parametrize(
    "text", ["S -> A 1\nA -> b 2", "A --> b\nS --> A A", "0.5 S NP VB\n0.5 S VB\n1 NP NN"]
)
def test_a_file_that_reads_two_ways_says_so(text):
    with pytest.warns(ChartwoodWarning, match="format="):
        Grammar.from_string(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "toy.cfg: the grammar is empty"),
        ("# nothing\n", "no rules found"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "toy.cfg:2: this is not text"),
        ("S -> 'é'\nS -> 'a'\n".encode() + b"S -> '\xe9'", "toy.cfg:3: this is not valid UTF-8"),
        (b"S -> '\xe9'\n" + "S -> 'é'".encode(), "toy.cfg:2: this is not valid UTF-8 or Windows-1252"),
        ("S -> 'a'\nN -> 'pirate", "toy.cfg:2: missing closing quote after 'pirate"),
        ("S -> 'pirate | 'viking'", "toy.cfg:1: missing closing quote after 'pirate"),
        ("S -> 'a' | pirate'", "toy.cfg:1: missing opening quote"),
        ("S -> 'a' [0.5", r"toy.cfg:1: missing closing bracket after \[0.5"),
        ("S -> a (p = 0.5", "toy.cfg:1: missing closing bracket"),
        ("S -> 'a' [-0.5]", "toy.cfg:1: the weight -0.5 is negative"),
        ("S -> 'a' [nan]", "toy.cfg:1: the weight nan is not a finite number"),
        ("S -> 'a' [1/0]", "not a finite number"),
        ("S -> 'a' [1e-999]", "below the smallest float"),
        ("S -> 'a' [half]", "expected a weight"),
        ("S -> 'a' [0.5] 'b' [0.5]", r"is a \| missing"),
        ("S -> 'a' 0.5 | 'b' | 'c'", r"write \[0.5\]"),
        ("S -> 'a' [1.0] | 'b'", "leave nothing for it"),
        ("S -> 'a' [0.5]\nS -> 'a' [0.4]", "toy.cfg:2: .* 0.4 here but 0.5 at .*toy.cfg:1"),
        ("S -> 'a'? [0.5] | 'a' [0.4]", "can match the same daughters"),
        ("S -> ('a' 'b' *", "go directly after a symbol or a group"),
        ("S NP VP\nNP -> 'a'\nVP -> 'b'", "toy.cfg:1: no arrow"),
        ("S -> A\nA 'a'\nA -> 'b'", "toy.cfg:2: no arrow"),
        ("S -> A A -> 'a'", "a second arrow"),
        ("S A -> 'a'", "one category left of its arrow"),
        ("%start X\nS -> 'a'", "toy.cfg:1: the start symbol X has no rules"),
        ("1\tS\tA\nx\tA\ta\n1\tA\tb", "toy.cfg:2: expected a weight"),
        ("nan\tS\tA\n1\tA\ta", "toy.cfg:1: the weight nan"),
        ("S -> A ; 1.0\nA -> a\nA -> b ; 0.5", "toy.cfg:2: expected a line such as"),
        ("(S (N dogs))", "looks like trees"),
        ("%chartwood-grammar 2\nnew", "toy.cfg:1: .* version 2.* upgrade"),
        (FILES["chartwood"][0][:-30], "cut short"),
        (FILES["chartwood"][0].replace('1.0 V -> "feed"\n', ""), "damaged"),
        (FILES["chartwood"][0].replace('"René"', '"Ren'), "toy.cfg:6: the file is damaged"),
    ],
)
def test_bad_files(content, message, file):
    with pytest.raises(InputError, match=message):
        Grammar.load(file("toy.cfg", content))


@pytest.mark.parametrize("format", ["columns", "bitpar", "trailing"])
def test_swapped_files(format, file):
    with pytest.raises(InputError, match="swapped"):
        Grammar.load(file("l", FILES[format][1]), file("g", FILES[format][0]))


def test_what_is_no_file(tmp_path, file):
    for path, message in [
        (tmp_path, "it is a folder"),
        (tmp_path / "x", "no such file"),
        ("x.cfg", "nor a bundled"),
    ]:
        with pytest.raises(InputError, match=message):
            Grammar.load(path)
    with pytest.raises(LimitError, match="max_grammar_size="):
        Grammar.load(file("g", "S -> 'a'\n" * 200_000), max_grammar_size=1)


def test_the_teachers_grammars_load_as_nltk_reads_them():
    paths = sorted(data("small").iterdir())
    assert len(paths) == 6
    for path in paths:
        theirs = (nltk.PCFG if path.suffix == ".pcfg" else nltk.CFG).fromstring(path.read_text("utf-8"))
        assert meaning(Grammar.load(path)) == meaning(Grammar.from_nltk(theirs))
        assert Grammar.load(path).to_nltk().productions() == theirs.productions()


def test_version_1_of_the_grammar_file_still_opens():
    forest = Parser(Grammar.load(SAMPLES / "grammar-v1.chartwood")).parse("Frodo showed the letter to Merry")
    assert (
        str(forest.best())
        == "(S (NP (NNP Frodo)) (VP (VBD showed) (NP (DT the) (NN letter)) (PP (TO to) (NP (NNP Merry)))))"
    )
    assert forest.best().logprob == pytest.approx(-10.4279018)


@pytest.mark.parametrize("format", FORMATS)
def test_write_then_read_is_the_same_grammar(format):
    for seed in range(25):
        grammar = RandomGrammar(seed, empties=format != "collins", total=1).grammar
        if format in (*TWO_FILES, "collins", "trailing"):
            grammar = grammar_of(str(quietly(grammar.to_cnf)), normalize=True)
        text, lexicon = write(inner(grammar), format, separate=format in TWO_FILES)
        assert meaning(grammar_of(text, lexicon, format=format)) == meaning(grammar)
        assert meaning(grammar_of(text, lexicon)) == meaning(grammar)


names = st.text("ab'\"\\|#[]()?*+%->:=→ε;.,10 é’", min_size=1, max_size=4)
symbols = st.one_of(names, names.map(Word))


@pytest.mark.parametrize("format", FORMATS)
@given(
    sides=st.lists(st.lists(symbols, max_size=3).map(tuple), min_size=1, max_size=3, unique=True), start=names
)
def test_odd_symbols_survive_or_the_format_says_why(format, sides, start):
    rules = [Rule(start, rhs, 1 / len(sides)) for rhs in sides]
    rules += [
        Rule(s, (Word("w"),), 1.0)
        for s in dict.fromkeys(s for rhs in sides for s in rhs)
        if isinstance(s, str) and s != start
    ]
    grammar = Grammar(rules, [start])
    try:
        text, lexicon = write(inner(grammar), format, separate=format in TWO_FILES)
    except InputError as error:
        assert format not in ("nltk", "chartwood")
        assert f"the {format} format cannot hold" in str(error)
    else:
        assert meaning(grammar_of(text, lexicon, format=format)) == meaning(grammar)


edits = st.lists(
    st.tuples(
        st.integers(0, 200),
        st.integers(0, 4),
        st.sampled_from([*"\n\t '\"[]()|#%\\;?*+-.0ε“", "->", "nan", "1e999", "%end", ""]),
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("format", FILES)
@given(edits=edits, named=st.booleans(), in_lexicon=st.booleans())
def test_mutated_text_gives_a_grammar_or_an_error(format, edits, named, in_lexicon):
    texts = list(FILES[format])
    part = in_lexicon and texts[1] is not None
    for at, length, new in edits:
        at %= len(texts[part]) + 1
        texts[part] = texts[part][:at] + new + texts[part][at + length :]
    with suppress(ChartwoodError):
        grammar = grammar_of(*texts, format=format.split()[0] if named else None)
        assert all(rule.weight is None or 0 <= rule.weight < math.inf for rule in grammar.rules)
        forest = Parser(grammar).parse("feed René")
        assert bool(forest.best()) != bool(forest.error)
