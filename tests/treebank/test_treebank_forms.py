"""Lemmas, JSON lists, traces, and finding the next tree after a malformed one."""

import json
import random
import re
import warnings
from contextlib import contextmanager, suppress
from itertools import pairwise

import pytest

from chartwood import ChartwoodWarning, Grammar, InputError, Parser, Tree, read_trees, score
from chartwood.cli.commands import treebank_input
from chartwood.parser.grammar.cleaning import bare_label, clean
from chartwood.treebank.comparison import compare
from support import SAMPLES, quietly

FILES = SAMPLES / "files" / "treebanks"
OWLS = "(S (N owls) (V hunt))"


@pytest.fixture
def read(file):
    """The trees of a text as strings, and the warnings."""

    def call(text, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            trees = [str(tree) for tree in read_trees(file("t", text), **options)]
        return trees, " ".join(str(each.message) for each in caught)

    return call


@pytest.mark.parametrize(
    ("name", "sentences", "skipped"),
    [
        ("unclosed.mrg", ["owls hunt", "mice hide", "frogs sing"], 1),
        ("lemma-node.psd", ["owls hunted", "mice hid"], 0),
        ("lemma-column.tbf", ["owls hunted .", "mice hid ."], 0),
        ("lemma-dash.psd", ["owls hunted .", "mice hid ."], 0),
        ("joined-traces.psd", ["hunt mice", "owls hunt"], 0),
        ("lists.json", ["owls hunt mice", "mice hide"], 0),
    ],
)
def test_what_is_learnt_from_each_sample(cli, name, sentences, skipped):
    trees = quietly(list, read_trees(FILES / name, skip_malformed=True))
    assert [" ".join(clean(tree).leaves()) for tree in trees] == sentences
    code, _, told = cli("train", FILES / name, "--plain", "--clean", "-o", "g")
    assert code == 0
    assert re.findall(r"skipped (\d+) malformed", told) == ([str(skipped)] if skipped else [])
    grammar = Grammar.load("g")
    words = {symbol.text for rule in grammar.rules for symbol in rule.rhs if not isinstance(symbol, str)}
    assert words == set(" ".join(sentences).split())
    assert all(Parser(grammar).parse(sentence.split()) for sentence in sentences)
    if not skipped:
        assert json.loads(cli("evaluate", FILES / name, "-g", "g", "--format", "json").out)["f1"] == 100
        assert json.loads(cli("score", FILES / name, FILES / name, "--format", "json").out)["f1"] == 100


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        (
            "(S (N field mice (lemma field mouse) (note x)) (V hid (LEMMA hide)) (F .))",
            "(S (N field mice) (V hid) (F .))",
        ),
        ("(S (N (ORTHO owls) (METADATA (LEMMA owl))) (V (word hid) (lemma hide)))", "(S (N owls) (V hid))"),
        (
            "( (S (sn.e-SUJ *0*) (v cantó cantar 0172) (d las el) (n notas nota) (Fp . .)))",
            "(TOP (S (sn.e-SUJ *0*) (v cantó) (d las) (n notas) (Fp .)))",
        ),
        (
            "( (IP (NP *T*-1) (C 0) (N E-mails-e-mail) (, ---) (V came-come) (X -LRB---LRB-)) (ID A-B,1))",
            "(TOP (IP (NP *T*-1) (C 0) (N E-mails) (, -) (V came) (X -LRB-)) (ID A-B,1))",
        ),
        (
            '(S (Fe " ") (N field mice field mouse) (V hid hide) (Fe " "))',
            '(S (Fe ") (N field mice) (V hid) (Fe "))',
        ),
        ("(S (N owls/owl) (V hunted/hunt) (CD 1/2/1/2))", "(S (N owls) (V hunted) (CD 1/2))"),
        (
            '["S", ["N", "owls", "owl"], ["V", "hunted", "hunt"], ["F", ".", "."]]',
            "(S (N owls) (V hunted) (F .))",
        ),
    ],
)
def test_lemmas_are_dropped(read, text, tree):
    assert read(text)[0] == [tree]


@pytest.mark.parametrize(
    "text",
    [
        "(S (NP the owls) (VP hunt mice))",
        "(S (A a a) (B b b) (C c c))",
        "(S (A well-known) (N e-mail) (V bounced))",
        "(S (NP owls/NNS) (VP hunt/VBP))",
        "(S " + " ".join(f"(N owls-{number})" for number in range(12)) + ")",
        "(S (lemma (N Zorn)) (V holds))",
    ],
)
def test_what_only_looks_like_lemmas_stays(read, text):
    assert read(text) == ([text], "")


@pytest.mark.parametrize("text", ["(S (N owls owl) (V went go))", "(S (N owls-owl) (V went-go))"])
def test_a_guess_about_lemmas_is_left_to_the_user(cli, read, text):
    assert read(text, lemmas=True) == (["(S (N owls) (V went))"], "")
    assert read(text, lemmas=False) == ([text], "")
    for command in (["train", "t", "-o", "g"], ["evaluate", "t", "-g", "g"], ["score", "t", "t"]):
        code, _, told = cli(*command)
        assert (code, "t:1: " in told, "--lemmas" in told) == (2, True, True)
        assert cli(*command, "--no-lemmas").code == cli(*command, "--lemmas").code == 0


def test_a_short_file_follows_the_others_and_one_warning_tells_of_all(file):
    paths = [FILES / "lemma-column.tbf", file("short", "(S (V went go))"), file("plain", OWLS)]
    with pytest.warns(ChartwoodWarning, match='"owls owl"; lemmas=False') as caught:
        trees = list(read_trees(paths))
    assert (len(caught), [str(tree) for tree in trees[2:]]) == (1, ["(S (V went))", OWLS])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "( (IP (NP *speaker+hearer*-1) (P *が*) (NP *pro:x*=2) (V go) (SYM *-*) (X ***)) (ID 1))",
            "go *-* ***",
        ),
        ("(S (NP-SBJ *a.b*) (X *hearer+pro*) (V go) (RB *so+so*))", "go *so+so*"),
        ("(S (sn.e-SUJ *0*) (sn-CD *) (v canta))", "canta"),
    ],
)
def test_traces_with_marks_between_their_stars(file, text, words):
    assert clean(next(read_trees(file("t", text)))).leaves() == words.split()


def test_the_style_of_floresta(read):
    text = "#1 A-1 Sim, claro (!\n(UTT+advp (H+adv Sim) (,)\n  (A<+adj claro) (...))"
    assert read(text) == (["(UTT+advp (H+adv Sim) (, ,) (A<+adj claro) (... ...))"], "")
    assert bare_label("N</ADVL[-1]+pp-2") == "N</ADVL[-1]+pp"


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("(S (SYM\n#) (SYM\n%\n) (N a))", "(S (SYM #) (SYM %) (N a))"),
        ("(S (N a)\n  %\n  (N b))", "(S (N a) % (N b))"),
        ("(S (N a)\n# a remark\n  (N b))", "(S (N a) (N b))"),
        ("(S (N a)\n  (N b)\n(S (N c))\n(N d))", "(S (N a) (N b) (S (N c)) (N d))"),
        ("(S\n  (VP (N a)\n\n(V b)))", "(S (VP (N a) (V b)))"),
        ("(S (N a)\n\n(N b)\n\n(N c))", "(S (N a) (N b) (N c))"),
    ],
)
def test_a_sound_tree_is_not_cut(read, text, tree):
    assert read(text) == ([tree], "")


def test_no_piece_of_a_malformed_tree_is_taken_for_a_tree(read):
    text = "#1\n(S (N a)\n(V b))\n#2\n(S (N c)\n(S (V d))\n#3\n(S (N a)\n(V b))"
    assert read(text, skip_malformed=True)[0] == ["(S (N a) (V b))"] * 2


@pytest.mark.parametrize(
    ("text", "trees"),
    [
        ("['S', [u'N', u'caf\\xe9'], ['POS', \"'s\"], ['Q', '\"\\'']]", ["(S (N café) (POS 's) (Q \"'))"]),
        ('# trees\n[["S+VP+V", "go"],\n null, [], ["C++", ["+", 3]]]', ["(S (VP (V go)))", "(C++ (+ 3))"]),
        ('["", ["VP|<NP+N>", ["N", "e\\u0301"]]]', ["(TOP (VP|<NP+N> (N é)))"]),
        ('["S", [["N", ["owls"]], ["V", ["hunt"]]]]', [OWLS]),
        ('["S", ' * 3000 + '"a"' + "]" * 3000, ["(S " * 3000 + "a" + ")" * 3000]),
        (f"[1]\t{OWLS}", [OWLS]),
    ],
    ids=["python", "outer list", "no label", "nested daughters", "deep", "an id"],
)
def test_forms_of_lists(read, text, trees):
    assert read(text) == (trees, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('["S", "a"]\n["S", ["N", "a"]\n["S", "a"]', "t:2: .* lacks a closing bracket"),
        ('[\n["S", ["N", "a"],\n["S", "a"]\n]', "t:2: a closing bracket is missing"),
        ('["S", "a"]]', "t:1: a closing bracket too many"),
        ('["S", "a" "b"]', "t:1: a comma"),
        ('["S", "a]', "t:1: expected a word"),
        ('["S", {"a": 1}]', "t:1: expected a word"),
        ('["S", ""]', "t:1: a label or a word is empty"),
        ('["S", "\\ud800"]', "t:1: .* half of a character"),
        ('["S", "\\q"]', "t:1: .* backslash"),
        (f'["{OWLS}", "{OWLS}"]', "t:1: .* is no label"),
        ('["Owls", "hunt", "."]', "t:1: these are lists of words"),
    ],
)
def test_broken_lists(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


STEMS = ["owl", "hunt", "lögmál", "e-mail", "año", "nest", "wing", "l'eau"]


def random_tree(rng, label, depth=2):
    """Each phrase has two daughters or more, and the root's first is a tag."""
    if depth == 0:
        return Tree(rng.choice("NVA"), [rng.choice(STEMS) + rng.choice(["s", "ed"])])
    depths = [0, *(rng.randrange(depth) for _ in range(rng.randint(1, 3)))]
    return Tree(label, [random_tree(rng, rng.choice(["NP", "VP"]), each) for each in depths])


def random_trees(rng):
    return [random_tree(rng, rng.choice(["S", "S", "FRAG", "STA"])) for _ in range(12)]


def as_list(tree):
    return [tree.label, *(child if isinstance(child, str) else as_list(child) for child in tree.children)]


def over_lines(tree, indent):
    first, *rest = tree.children
    return f"({tree.label} {first}" + "".join(f"\n{indent}{child}" for child in rest) + ")"


LAYOUTS = {
    "a tree a line": lambda number, tree: str(tree),
    "ids": lambda number, tree: f"s{number}\t{tree}",
    "id lines": lambda number, tree: f"s{number}\n{over_lines(tree, '  ')}",
    "indented": lambda number, tree: over_lines(tree, "  "),
    "all indented": lambda number, tree: "  " + over_lines(tree, "    "),
    "blank lines": lambda number, tree: "\n" + over_lines(tree, "\t"),
    "flush, with blank lines": lambda number, tree: "\n" + over_lines(tree, ""),
    "comments": lambda number, tree: f"#{number} a (remark\n{over_lines(tree, '  ')}",
    "flush, with comments": lambda number, tree: f"#{number} a remark\n{over_lines(tree, '')}",
    "lists": lambda number, tree: json.dumps(as_list(tree)),
    "indented lists": lambda number, tree: json.dumps(as_list(tree), indent=2),
    "python lists": lambda number, tree: repr(as_list(tree)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_tree_that_lacks_a_bracket_spoils_no_other(read, layout):
    for seed in range(40):
        rng = random.Random(seed)
        trees = random_trees(rng)
        texts = [LAYOUTS[layout](number, tree) for number, tree in enumerate(trees)]
        assert read("\n".join(texts))[0] == list(map(str, trees))
        for broken in sorted(rng.sample(range(len(trees)), 2), reverse=True):
            texts[broken] = texts[broken][:-1]
            del trees[broken]
        found, told = read("\n".join(texts), skip_malformed=True)
        assert (found, "skipped 2 malformed" in told) == (list(map(str, trees)), True), seed


# Flush lines and blank lines can both stand inside a sound tree, so that layout gives no proof.
@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "flush, with blank lines"])
def test_a_spare_bracket_does_not_make_up_for_one_that_an_earlier_tree_lacks(read, layout):
    for seed in range(20):
        trees = random_trees(random.Random(seed))
        texts = [LAYOUTS[layout](number, tree) for number, tree in enumerate(trees)]
        texts[3] = texts[3][:-1]
        texts[10] += texts[10][-1]
        del trees[10], trees[3]
        assert read("\n".join(texts), skip_malformed=True)[0] == list(map(str, trees)), seed


@pytest.mark.parametrize("style", ["{} {}", "{}-{}", "{}|{}", "{} (lemma {})"])
def test_random_trees_with_lemmas_read_as_without(read, style):
    for seed in range(20):
        trees = list(map(str, random_trees(random.Random(seed))))
        text = re.sub(
            r"([^\s()]+?)(s|ed)(?=\))", lambda word: style.format(word[0], word[1]), "\n".join(trees)
        )
        assert read(text)[0] == trees, seed


# Where all trees are indented, one that loses its indent takes the rest for its inner lines.
@pytest.mark.parametrize("layout", [name for name in LAYOUTS if name != "all indented"])
def test_a_changed_file_is_read_or_refused_by_its_place(read, layout):
    rng = random.Random(layout)
    whole = "\n".join(LAYOUTS[layout](number, tree) for number, tree in enumerate(random_trees(rng)))
    for _ in range(60):
        at = rng.randrange(len(whole))
        text = whole[:at] + rng.choice(["", *"()[],\"'\\\n#+- "]) + whole[at + 1 :]
        with suppress(InputError):  # only a first line that no longer shows the notation loses all
            assert len(read(text, skip_malformed=True)[0]) >= 10
        try:
            read(text)
        except InputError as error:
            assert re.search(r"t:\d+: ", str(error))


@pytest.mark.parametrize(
    ("gold", "guess", "expected"),
    [
        ("(S (A (P a)) (B (Q b)))\n(S (P c))", "(A (P a)) (B (Q b))\n(S (P c))", (2, 4, 3, 3)),
        ("(A (P a)) (B (Q b))", "(A (P a)) (B (Q b))", (1, 2, 2, 2)),
        ("(S (P a) (Q b))\n(S (P c))\n(S (P d))", "(P a) (Q b)\n\n(S (P d))", (3, 2, 1, 1)),
        (f"{OWLS} {OWLS}", f"{OWLS} {OWLS}", (2, 2, 2, 2)),
        ("(A (P a)) (B (Q b))", "(A (P a))\n(B (Q b))", (2, 2, 2, 2)),
        ('[["A", ["P", "a"]], ["B", ["Q", "b"]]]', "(A (P a)) (B (Q b))", (2, 2, 2, 2)),
    ],
)
def test_score_takes_the_trees_of_a_line_for_one_sentence(cli, file, gold, guess, expected):
    for options in ([], ["--params", file("p", "LABELED 1")]):
        found = json.loads(cli("score", file("a", gold), file("b", guess), "--format", "json", *options).out)
        keys = ["sentences", "gold_brackets", "guess_brackets", "matched_brackets"]
        assert tuple(found[key] for key in keys) == expected


def test_crossing_brackets_are_those_of_the_definition():
    rng = random.Random(0)

    def over(length):
        if length == 1:
            return Tree("T", ["a"])
        cuts = sorted({0, length, *(rng.randrange(1, length) for _ in range(2))})
        return Tree("X", [over(end - start) for start, end in pairwise(cuts)])

    for _ in range(200):
        found = compare(1, over(9), over(9), lenient=False)
        assert found.crossing == sum(
            any(low < start < high < end or start < low < end < high for _, low, high in found.gold)
            for _, start, end in found.guess
        )


def test_a_very_deep_tree_is_read_and_scored(file):
    trees = list(read_trees(file("t", "(S (A a) " * 20_000 + "(A a)" + ")" * 20_000)))
    assert score(trees, trees).matched_brackets == 20_000


def test_the_progress_bar_runs_over_the_lines_of_all_files(file, monkeypatch):
    shares = []

    @contextmanager
    def recorded(what):
        yield lambda done, news: shares.append(done)

    monkeypatch.setattr(treebank_input, "progress_of", recorded)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    paths = [file("a", f"{OWLS}\n"), file("b", f"(S\n (N a))\n{OWLS}\n")]
    assert len(list(treebank_input.read_treebanks(paths, None, None))) == 3
    assert shares == [0.25, 0.75, 1]
