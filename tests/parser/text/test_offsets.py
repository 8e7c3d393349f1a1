"""Phrases point into the text as it was typed, whatever was done to it on the way to a tree."""

import copy
import io
import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chartwood
from chartwood import Forest, InputError, Parser, Tree, split_sentences
from chartwood.base.facades import inner
from chartwood.parser.text.characters import split_at_spaces
from support import SAMPLES, VIKING, grammar_of, wide_parser

TYPED = " The  Viking\tkilled the\N{NO-BREAK SPACE}pirate with a\N{ZERO WIDTH SPACE}sword!\n"
ESSAY = "A pirate killed\r\n  the viking.  The viking killed a pirate.\r\n\r\nthe ship\rsank"
BITS = [
    *["the", "The", "owl", "didn't", "DON’T", "don´t", "p.m.", "U.S.", "cannot", "$4.50", "New", "York"],
    *["cafe\N{COMBINING ACUTE ACCENT}", "İ", "ß", "👩‍🚀", "/NN", "/", "-", "--", "…", ".", ",", "!", "。"],
    *"\"“”'’()[]",
    *[" ", " ", " ", "  ", "\n", "\r\n", "\t", "\xa0", "\u2003", "\u200b", "\ufeff", "\u2028", "\x1c"],
]
texts = st.lists(st.sampled_from(BITS), max_size=12).map("".join)


@pytest.fixture(scope="module")
def viking():
    return Parser("viking")


def located(tree, label=None):
    return [(p.label, p.start, p.end, p.head, p.text, p.char_start, p.char_end) for p in tree.phrases(label)]


def leaf_texts(tree):
    return [phrase.text for phrase in tree.phrases() if phrase.tree.height() == 2]


def test_a_phrase_is_a_slice_of_the_text(viking):
    tree = viking.parse(TYPED).best()
    assert located(tree, "NP") == [
        ("NP", 0, 2, 1, "The  Viking", 1, 12),
        ("NP", 3, 5, 4, "the\N{NO-BREAK SPACE}pirate", 20, 30),
        ("NP", 6, 8, 7, "a\N{ZERO WIDTH SPACE}sword", 36, 43),
    ]
    assert all(
        phrase.tree is subtree for phrase, subtree in zip(tree.phrases(), tree.subtrees(), strict=True)
    )
    assert [phrase.head_word for phrase in tree.phrases("VP")] == ["killed", "killed"]
    assert tree.phrases("XP") == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("“I can’t,” she  said.", "“|I|ca|n’t|,|”|she|said|."),
        ('He (John) don´t say "no".', 'He|(|John|)|do|n´t|say|"|no|"|.'),
        ("THE CAFE\u0301 CANNOT open.It rains", "THE|CAFE\u0301|CAN|NOT|open|.|It|rains"),
        ('He said "at 5pm in the U.S."', 'He|said|"|at|5|pm|in|the|U.S.||"'),
    ],
)
def test_each_word_is_found_as_it_was_typed(typed, words):
    tree = wide_parser().parse(typed).best()
    assert leaf_texts(tree) == words.split("|")
    assert all(typed[phrase.char_start : phrase.char_end] == phrase.text for phrase in tree.phrases())
    assert tree.phrases()[0].text == typed


@pytest.fixture(scope="module")
def tokenizers():
    by_hand = grammar_of("S -> 'the' | 'did' | \"n't\" | 'New York' | '\xa0owl' | '.' | 'p.m.'")
    return [inner(Parser(grammar)) for grammar in (by_hand, SAMPLES / "grammar-v1.chartwood", "english-wide")]


@pytest.mark.slow
@settings(max_examples=300)
@given(text=texts, exact=st.booleans(), tagged=st.booleans())
def test_tokens_cover_the_text_in_order(tokenizers, text, exact, tagged):
    for pipeline in tokenizers:
        tokens, notes = pipeline.read(text, exact, tagged)
        at = 0
        for token in tokens:
            start, end = token.offsets
            assert start >= at
            assert split_at_spaces(text[at:start]) == []
            typed = split_at_spaces(text[start:end].replace("´", "'"))
            word = split_at_spaces(token.text.replace("´", "'"))
            assert typed == word or token.is_added or (tagged and typed[0].startswith(word[0] + "/"))
            at = end
        assert split_at_spaces(text[at:]) == [] or "dropped" in notes[0]


def test_a_word_of_several_parts_keeps_its_spaces():
    grammar = chartwood.train([Tree("PP", [Tree("TO", ["to"]), Tree("NP", ["New York"])])] * 9)
    tree = chartwood.parse("to New\n  York", grammar).best()
    assert located(tree, "NP") == [("NP", 1, 2, 1, "New\n  York", 3, 13)]


def test_a_tagged_word_is_typed_with_its_tag(viking):
    tree = viking.parse("N/Det 1/2/N  killed a/Det N/N", tagged=True).best()
    assert leaf_texts(tree) == ["N/Det", "1/2/N", "killed", "a/Det", "N/N"]


def test_an_empty_phrase_has_a_place_but_no_head():
    grammar = grammar_of("S -> Gap *V* Gap 'now' Gap\nV -> 'go'\nGap ->")
    tree = chartwood.parse(" go  now ", grammar).best()
    assert [place[1:] for place in located(tree, "Gap")] == [
        (0, 0, None, "", 1, 1),
        (1, 1, None, "", 3, 3),
        (2, 2, None, "", 8, 8),
    ]
    assert located(chartwood.parse("", grammar_of("S ->")).best()) == [("S", 0, 0, None, "", 0, 0)]


def test_heads_are_those_of_attachments():
    rules = "Top -> Foo {}\nFoo -> 'a'\nBaz -> 'b'"
    marked = chartwood.parse("a b", grammar_of(rules.format("*Baz*")))
    assert marked.attachments() == {(0, 1): 1.0, (1, None): 1.0}
    assert pickle.loads(pickle.dumps(marked.best())).phrases()[0].head == 1
    assert chartwood.parse("a b", grammar_of(rules.format("Baz"))).best().phrases()[0].head is None
    clause = Tree.from_string("(S (NP (NNS owls)) (VP (MD will) (VP (VB hunt))))")
    assert clause.phrases()[0].head_word == "hunt"


@pytest.mark.parametrize("engine", ["agenda", pytest.param("compiled", marks=pytest.mark.slow)])
def test_every_tree_of_a_forest_knows_its_text(engine, tmp_path):
    forest = Parser("viking", engine=engine).parse(TYPED)
    forest.save(tmp_path / "forest.json")
    derived = [
        Forest.load(tmp_path / "forest.json"),
        Forest.from_graph(forest.graph),
        forest.narrowed("NP:3-8"),
        forest.narrowed("with@killed"),
        forest.pruned(0.5),
        forest.rescored(lambda *span: 1.0),
        pickle.loads(pickle.dumps(forest)),
    ]
    trees = [forest.best("mbr"), *forest, *forest.k_best(2), *forest.all(), *forest.sample(3, seed=1)]
    trees += [reading.tree for reading in forest.readings(2)] + [each.best() for each in derived]
    for tree in trees:
        assert located(tree, "PP") == [("PP", 5, 8, 5, "with a\N{ZERO WIDTH SPACE}sword", 31, 43)]
        assert [located(subtree)[0] for subtree in tree.subtrees()] == located(tree)


def test_a_stored_forest_keeps_its_text():
    tree = Forest.load(SAMPLES / "forest-v1-offsets.json").best()
    assert located(tree, "NP")[1] == ("NP", 3, 5, 4, "a  pirate", 31, 40)


@pytest.mark.parametrize(
    "damage", [{"text": 3}, {"text": "short"}, {"offsets": [[0, 3]]}, {"offsets": [1]}, {"char_start": None}]
)
def test_a_forest_file_with_wrong_offsets_is_refused(damage, file):
    data = json.loads((SAMPLES / "forest-v1-offsets.json").read_text())
    data["graph"] |= damage
    with pytest.raises(InputError, match="damaged"):
        Forest.load(file("forest.json", json.dumps(data)))


def test_the_trees_of_a_feature_grammar_know_their_text():
    tree = chartwood.parse("She  sleeps.", "agreement").best()
    assert pickle.loads(pickle.dumps(tree))[1].phrases()[0].char_start == 5


def test_a_subtree_keeps_its_place_when_it_is_copied(viking):
    subtree = viking.parse(TYPED).best()[1, 1]
    for copied in (pickle.loads(pickle.dumps(subtree)), copy.deepcopy(subtree), copy.copy(subtree)):
        assert located(copied) == located(subtree)
        assert located(copied[1])[0][:3] == ("NP", 6, 8)


def test_without_typed_text_there_are_no_offsets(viking):
    assert located(viking.parse(VIKING.split()).best()[1, 1])[0] == (
        "PP",
        5,
        8,
        5,
        "with a sword",
        None,
        None,
    )
    old = pickle.loads((SAMPLES / "release-1.0" / "tree.pickle").read_bytes())
    assert located(old, "PP") == [("PP", 5, 8, 5, "with a sword", None, None)]
    assert located(Forest.load(SAMPLES / "forest-v1.json").best())[0][-2:] == (None, None)
    changed = viking.parse(TYPED).best()[0]
    changed.children = (Tree("N", ["owls"]),)
    assert located(changed)[0] == ("NP", 0, 1, 0, "owls", None, None)


def test_no_tree_is_too_deep_for_its_phrases():
    words = 1200
    parser = Parser(grammar_of("S -> *S* 'b' | 'a'"), max_tokens=words)
    tree = pickle.loads(pickle.dumps(parser.parse("a" + "  b" * (words - 1)).best()))
    assert [phrase.char_end for phrase in tree.phrases()] == list(range(3 * words - 2, 0, -3))


def test_sentences_know_where_they_stood():
    assert [(each, each.char_start, each.char_end, each.line) for each in split_sentences(ESSAY)] == [
        ("A pirate killed\r\n  the viking.", 0, 30, 1),
        ("The viking killed a pirate.", 32, 59, 2),
        ("the ship\rsank", 63, 76, 4),
    ]
    assert split_sentences(" \n") == []


@given(texts)
def test_sentences_are_slices_that_cover_the_text(text):
    at = 0
    for sentence in split_sentences(text):
        assert sentence.char_start >= at
        assert split_at_spaces(text[at : sentence.char_start]) == []
        assert split_at_spaces(sentence[0]) != [] != split_at_spaces(sentence[-1])
        at = sentence.char_end
    assert split_at_spaces(text[at:]) == []


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_phrases_of_a_sentence_point_into_the_whole_text(viking, jobs):
    sentences = split_sentences(ESSAY)
    results = viking.parse_many(sentences, jobs=jobs)
    phrases = [phrase for result in results for tree in result.trees for phrase in tree.phrases("NP")]
    found = [ESSAY[phrase.char_start : phrase.char_end] for phrase in phrases]
    assert found == ["A pirate", "the viking", "The viking", "a pirate"]
    assert viking.parse(sentences[1].text).best().phrases()[0].char_start == 0


def test_json_has_the_text_and_the_offsets_of_its_tokens(cli, file):
    def records(*arguments):
        printed = cli("parse", "-g", "viking", "--format", "json", *arguments).out
        return [json.loads(line) for line in printed.splitlines()]

    (record,) = records(" the  ship.")
    assert (record["text"], record["offsets"]) == (" the  ship.", [[1, 4], [6, 10]])
    (refused,) = records("the ship", "--max-tokens", 1)
    assert (refused["text"], refused["offsets"]) == ("the ship", None)
    as_read = file("essay.txt", ESSAY).read_text()
    for whole, arguments, lines in [
        (as_read, ["-i", "essay.txt"], [1, 2, 4, 5]),
        (as_read, ["-i", "essay.txt", "--split"], [1, 2, 4]),
        (ESSAY, [ESSAY, "--split"], [None] * 3),
    ]:
        found = records(*arguments)
        assert [record["line"] for record in found] == lines
        for record in found:
            assert whole.startswith(record["text"], record["char_start"])
            assert [record["text"][start:end] for start, end in record["offsets"]] == record["tokens"]


def spelt_out(block):
    """The text in the comment of a block of CoNLL-U, the one that its lines give, and their fields."""
    (text,) = (line.removeprefix("# text = ") for line in block.splitlines() if line.startswith("# text"))
    rows = [line.split("\t") for line in block.splitlines() if line and not line.startswith("#")]
    assert {len(row) for row in rows} == {10}
    return text, "".join(row[1] + ("" if "SpaceAfter=No" in row[9] else " ") for row in rows)[:-1], rows


@pytest.mark.parametrize(
    ("grammar", "typed"),
    [
        ("viking", "The viking killed a pirate"),
        ("viking", "The vikng (a pirate), killed"),
        pytest.param("english-wide", "“I don´t go (ever) at 5 p.m.”", marks=pytest.mark.slow),
    ],
)
def test_conllu_spells_out_the_text_as_typed(cli, grammar, typed):
    printed = cli("parse", "-g", grammar, "-i", "-", "--format", "conllu", stdin=typed.encode()).out
    text, from_rows, rows = spelt_out(printed)
    assert text == from_rows == typed
    assert all(row[1] for row in rows)
    assert [row[6] for row in rows].count("0") == (0 if "# error" in printed else 1)


def test_a_tree_is_saved_as_conllu_with_its_text(tmp_path):
    tree = chartwood.parse("go,  now!", grammar_of("S -> 'go' ',' Then\nThen -> 'now' '!'")).best()
    for part, text in [(tree, "go,  now!"), (tree[2], "now !")]:
        part.save(tmp_path / "tree.conllu")
        assert spelt_out((tmp_path / "tree.conllu").read_text())[:2] == (text, " ".join(text.split()))


def test_conllu_keeps_each_sentence_on_its_lines(cli, file):
    def block(*arguments):
        return spelt_out(cli("parse", "-g", "viking", "--format", "conllu", *arguments).out)

    text, _, rows = block("A  pirate\r\n killed\u200bthe\tviking.", "--split", "--confidence")
    assert text == "A  pirate killed the viking"
    assert rows[-1][1:] == ["viking", "_", "_", "N", "_", "3", "dep", "_", "Confidence=1.0000"]
    file("stop.pcfg", "S -> 'go' '!' [1]")
    printed = cli("parse", "-g", "stop.pcfg", "go!", "--format", "conllu", "--confidence").out
    assert spelt_out(printed)[2][0][9] == "Confidence=1.0000|SpaceAfter=No"
    assert block("a/Det owl/N killed a/Det vole/N", "--tagged")[0] == "a owl killed a vole"
    no_words = cli("parse", "-i", "-", "--format", "conllu", stdin="\u200b".encode()).out
    assert spelt_out(no_words)[:2] == ("_", "_")


@pytest.mark.slow
def test_a_list_keeps_its_tokens_and_the_notes_say_so():
    words = "He didn't take the sword.".split()
    forest = wide_parser().parse(words)
    assert forest.tokens == words
    (note,) = forest.notes
    assert '"didn\'t" into "did n\'t", "sword." into "sword ."' in note
    assert wide_parser().parse(words, exact=True).notes == []
    assert wide_parser().parse(["Dr.", "Lee", "did", "n't", "pay", "$", "4.50", "."]).notes == []


def test_the_note_on_a_list_comes_also_with_no_parse(viking):
    forest = viking.parse(["the", "viking", "killed", "a", "pirate."])
    assert not forest
    assert '"pirate." into "pirate ."' in forest.notes[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (None, "a string or a list of tokens, not None$"),
        (float("nan"), "not float"),
        (b"the ship", "decode it"),
        ({"the", "ship"}, "not set"),
        (iter(["the", "ship"]), "make a list"),
        (Path("essay.txt"), "read the file"),
        (io.StringIO("the ship"), "read the file"),
        (Tree("N", ["ship"]), "leaves"),
        (split_sentences(ESSAY), "parse_many"),
        (["the", None], "a token is a string.*not None"),
        ([()], "a token is a string"),
    ],
)
def test_what_is_no_sentence_is_refused(viking, given, message):
    for call in (viking.parse, viking.surprisal, viking.next_words, viking.chart):
        with pytest.raises(InputError, match=message):
            call(given)
    bad, good = viking.parse_many([given, VIKING])
    assert bad.refused
    assert good.trees


def test_what_is_no_text_or_label_is_refused(viking):
    for call in (viking.parse_many, split_sentences):
        with pytest.raises(InputError, match="not None"):
            call(None)
    with pytest.raises(InputError, match="a label is a string"):
        Tree("NP", ["owls"]).phrases(["NP"])


def test_surprisal_adds_no_stop_after_an_abbreviation():
    trees = [Tree.from_string(f"(S (V see) (N U.S.) {end})") for end in ["(N ships) (. .)", "(. .)"] * 3]
    parser = Parser(chartwood.train(trees))
    assert parser.parse("see U.S.").tokens == ["see", "U.S.", "."]
    assert parser.surprisal("see U.S.").tokens == ["see", "U.S."]
    assert "ships" in dict(parser.next_words("see U.S."))
