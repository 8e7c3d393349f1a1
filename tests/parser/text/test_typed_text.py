"""Text as people type it: tokens as a treebank cuts them, and sentences from running text."""

import re
from itertools import accumulate, chain, repeat

import pytest
from hypothesis import given
from hypothesis import strategies as st

import chartwood
from chartwood import Parser, Tree
from chartwood.base.facades import inner
from chartwood.parser.text.characters import split_at_spaces
from chartwood.parser.text.running_text import sentences_in
from support import grammar_of, wide_parser


def tokens(parser, text, exact=False):
    return inner(parser).read(text, exact, False)[0]


def cut(parser, text):
    return " ".join(token.text for token in tokens(parser, text))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("It's John's, isn't it?", "It 's John 's , is n't it ?"),
        ("I can't and won't; they'd've gone.", "I ca n't and wo n't ; they 'd 've gone ."),
        ("It’s the dogs’ bowl", "It ’s the dogs ’ bowl"),
        ("I cannot go, I'm gonna stay", "I can not go , I 'm gon na stay"),
        ("O'Zorp's at six o'clock", "O'Zorp 's at six o'clock"),
        ("Sen. Zorp met Q. X. Blick of Acme Corp., etc.", "Sen. Zorp met Q. X. Blick of Acme Corp. , etc. ."),
        ("See No. 5 at 9 a.m. on Jan. 5 in the U.S.", "See No. 5 at 9 a.m. on Jan. 5 in the U.S. ."),
        ("I said no.", "I said no ."),
        ("So do I.", "So do I ."),
        ("See you next week.", "See you next week ."),
        ("It rose 3.5% to $1,200.50.", "It rose 3.5 % to $ 1,200.50 ."),
        ("€20 or US$5 at 5:30pm", "€ 20 or US$ 5 at 5:30 pm"),
        ("the 1870s, the 43rd, 7/8 and -4", "the 1870s , the 43rd , 7/8 and -4"),
        ("a well-known, non-zorpish mother-in-law", "a well - known , non-zorpish mother - in - law"),
        ("red,green and/or blue", "red , green and / or blue"),
        ("it (really) [sic]", "it ( really ) [ sic ]"),
        ('"Stop," she said. “Why?”', '" Stop , " she said . “ Why ? ”'),
        ("wait...what—now?!", "wait ... what — now ?!"),
        ("I DON'T KNOW MR. SMITH'S DOG.", "I DO N'T KNOW MR. SMITH 'S DOG ."),
        (
            "see https://example.org/a-b?c=1, me@example.org.",
            "see https://example.org/a-b?c=1 , me@example.org .",
        ),
    ],
)
def test_english_is_cut_as_the_treebank_cuts_it(typed, expected):
    assert cut(wide_parser(), typed) == expected


@given(st.text(alphabet="aI1 .,'’\"“-/$(?:sntm@", max_size=30) | st.text(max_size=20))
def test_cutting_loses_and_adds_nothing(text):
    """But for an abbreviation's second stop, and an apostrophe in the place of what was typed for one."""

    def plain(text):
        return re.sub("[´`‘ʼ′＇]", "'", "".join(split_at_spaces(text)))

    found = [token.text for token in tokens(wide_parser(), text)]
    assert all(found)
    stops = [at for at in range(1, len(found)) if found[at] == "." and found[at - 1].endswith(".")]
    readings = [found, *(found[:at] + found[at + 1 :] for at in stops[-1:])]
    assert plain(text) in [plain("".join(reading)) for reading in readings]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("We left at 9 p.m.", "We left at 9 p.m. ."),
        ("They work for Acme Inc.", "They work for Acme Inc. ."),
        ("They live on Main St.", "They live on Main St. ."),
        ('She said "go to the U.S."', 'She said " go to the U.S. . "'),
        ("(We left at 9 p.m.)", "( We left at 9 p.m. . )"),
        ("We left (at 9 p.m.)", "We left ( at 9 p.m. )"),
        ("Did we leave at 9 p.m.?", "Did we leave at 9 p.m. ?"),
        ("We left at 9 p.m. .", "We left at 9 p.m. ."),
        ("I spoke to Mr.", "I spoke to Mr."),
        ("Well...", "Well ..."),
    ],
)
def test_an_abbreviation_that_ends_a_sentence_gains_a_stop(typed, expected):
    assert cut(wide_parser(), typed) == expected
    assert [token.text for token in tokens(wide_parser(), typed, exact=True)] == typed.split()


@pytest.mark.parametrize("text", ["We left at 9 p.m.", "They work for Acme Inc.", "Prices rose in the U.S."])
def test_a_sentence_that_ends_in_an_abbreviation_is_a_clause(text):
    (sentence,) = wide_parser().parse(text).best().children
    assert [part.label for part in sentence.children] == ["NP", "VP", "."]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("I don´t know.", "I do n't know ."),
        ("It`s John`s, I‘m sure", "It 's John 's , I 'm sure"),
        ("We canʼt at six o´clock", "We ca n't at six o'clock"),
        ("the dogs´ bowl", "the dogs ' bowl"),
        ("run `ls` in Hawai‘i", "run ` ls ` in Hawai‘i"),
    ],
)
def test_an_accent_may_stand_for_an_apostrophe(typed, expected):
    assert cut(wide_parser(), typed) == expected


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("The owls slept.The mice ran.", "The owls slept . The mice ran ."),
        ("Ask Mr.Smith", "Ask Mr. Smith"),
        ("the U.S.A and java.util.List", "the U.S.A and java.util.List"),
        ("one\u200btwo\u2009three\u3000four", "one two three four"),
    ],
)
def test_a_space_may_be_missing_or_of_any_kind(typed, expected):
    assert cut(wide_parser(), typed) == expected


CLUSTERS = [
    "👩\u200d💻",
    "👍🏽",
    "👨\u200d👩\u200d👧\u200d👦",
    "❤\ufe0f",
    "🇳🇴",
    "🏴\U000e0067\U000e0062\U000e0077\U000e006c\U000e0073\U000e007f",
    "#\ufe0f\u20e3",
    "=\u0338",
]


@pytest.mark.parametrize("cluster", CLUSTERS, ids=ascii)
def test_what_looks_like_one_character_is_one_token(cluster):
    assert cut(wide_parser(), f"Nice work {cluster}") == f"Nice work {cluster}"
    assert cut(wide_parser(), f"(work{cluster}{cluster}!)") == f"( work {cluster} {cluster} ! )"
    by_hand = Parser(grammar_of("S -> 'work' | '<unk>'"))
    assert cut(by_hand, f"{cluster}work{cluster}") == f"{cluster} work {cluster}"


def test_vowel_signs_and_accents_are_no_punctuation():
    words = ["नमस्ते", "दुनिया", "น้ำ", "cafe\u0301", ","]
    parser = Parser(grammar_of("S -> " + " | ".join(f"'{word}'" for word in words)))
    assert cut(parser, "नमस्ते,दुनिया,น้ำ,cafe\u0301") == "नमस्ते , दुनिया , น้ำ , cafe\u0301"


@given(st.lists(st.sampled_from([*CLUSTERS, *"a1.-'(!🇸", "n't", "कि", "น้ำ", "\u0301", "\u200d"]), max_size=8))
def test_no_cut_falls_inside_a_cluster_of_the_unicode_standard(parts):
    regex = pytest.importorskip("regex")
    text = "".join(parts)
    allowed = {match.end() for match in regex.finditer(r"\X", text)}
    for parser in (wide_parser(), Parser(grammar_of("S -> 'a' | '-' | '1' | '.' | '!' | \"n't\""))):
        items = inner(parser).tokenizer.vocabulary.cut(text, "") if text else []
        assert set(accumulate(len(item.text) for item in items)) <= allowed


@pytest.mark.parametrize(
    "text",
    ["!" * 50_000, "a-" * 20_000 + "a", "(" * 9000 + "a", "a" + "'s" * 9000, "a," * 20_000 + "a"],
    ids=lambda text: text[:4],
)
def test_endless_punctuation_ends(text):
    assert "".join(token.text for token in tokens(wide_parser(), text)) == text


def test_every_known_word_stays_whole():
    words = inner(wide_parser().grammar).lexicon.words
    assert [word for word in words if cut(wide_parser(), word) != word] == []


def trained(words, splits):
    filler = [f"w{a}{b}" for a in "abcdefghij" for b in "abcdefghij"]
    trees = [Tree("S", [Tree("W", [word]), Tree("W", [word])]) for word in [*words.split(), *filler]]
    return Parser(chartwood.train(trees, splits=splits))


@pytest.mark.parametrize("splits", [None, 1], ids=["counted", "latent"])
def test_a_users_own_treebank_sets_the_way_of_cutting(splits):
    cutting = trained("- 's n't . ex-a ex-b ex-c ex-d Mr. `` ''", splits)
    keeping = trained("- . l' " + " ".join(f"x{n}-y" for n in "abcdefghij"), splits)
    text = "sea-blue ex-king's l'eau Dr. No"
    assert cut(cutting, text) == "sea - blue ex-king 's l'eau Dr. No"
    assert cut(keeping, text) == "sea-blue ex-king's l' eau Dr . No"
    opening, _, closing = tokens(cutting, '"waa"')
    looked_up = [token.word or token.rules[0].rhs[0] for token in (opening, closing)]
    assert [word.text for word in looked_up] == ["``", "''"]


def test_exact_input_is_not_cut():
    assert [token.text for token in tokens(wide_parser(), "It's well-known.", exact=True)] == [
        "It's",
        "well-known.",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Dr. Smith went to the U.S. | He met J. K. Zorp at 5 p.m. on Monday.",
        '"Is it late?" she asked. | "Yes!" | It cost $4.50. | See Fig. 3, e.g. the top.',
        "Wait... and see. | Take vitamin C. | The U.S. Army came (in 1944.) | Really?! | 2020 was bad.",
        "i like it. | it is good! | is it?",
        "I said no. | So did I. | They left.",
        "1. Go home",
        "IT RAINS. | WE STAY.",
        "你好。 | 再见！",
    ],
)
def test_sentences(text):
    found = sentences_in([text.replace(" | ", " ")], lambda _: False)
    assert list(found) == text.split(" | ")


@pytest.mark.parametrize(
    "text",
    [
        "The owls slept.|The mice ran.",
        "Is it?|Yes!|“Go.”|I went at 9 p.m.|Then it rained in 2020.|We left.",
        "we left.|they stayed",
        "Ask Mr.Smith or J.Doe of the U.S.A about a B.Sc or a Ph.D",
        "See Amazon.Com, me.Too@example.org, notes.txt, java.util.List and Console.WriteLine()",
    ],
)
def test_sentences_with_no_space_between_them(text):
    found = sentences_in([text.replace("|", "")], lambda _: False)
    assert list(found) == text.split("|")


@pytest.mark.parametrize("space", "\xa0\u2003\u2009\u202f\u3000\u2028\u200b\ufeff", ids=ascii)
def test_any_space_parts_sentences_and_stays_inside_one(space):
    found = sentences_in([f"We left.{space}Dr.{space}Lee stayed."], lambda _: False)
    assert list(found) == ["We left.", f"Dr.{space}Lee stayed."]


def test_a_sentence_over_the_limit_is_given_out_at_once_and_only_once():
    line = "the U.S. viking e.g. killed"
    endless = sentences_in(repeat(line), lambda _: False, max_tokens=7)
    assert next(endless) == f"{line}\nthe U.S. viking"
    lines = chain(repeat(line, 30_000), ["him. We left."])
    _, after = sentences_in(lines, lambda _: False, max_tokens=7)
    assert (after.line, after) == (30_001, "We left.")


def test_sentences_run_over_lines_but_not_over_paragraphs_or_items():
    lines = ["A Heading", "", "It was wrapped at", "12. Then it", "ended:", "1. one", "2. two", "- three"]
    expected = [
        (1, "A Heading"),
        (3, "It was wrapped at\n12."),
        (4, "Then it\nended:"),
        (6, "1. one"),
        (7, "2. two"),
        (8, "- three"),
    ]
    assert [(sentence.line, sentence) for sentence in sentences_in(lines, lambda _: False)] == expected


def test_a_grammars_own_abbreviations_end_no_sentence():
    assert len(list(sentences_in(["Ved bzw. Haus."], {"bzw."}.__contains__))) == 1
    assert len(list(sentences_in(["Ved bzw. Haus."], lambda _: False))) == 2


@given(st.lists(st.text(alphabet='aA1 .!"”)-。\xa0\t', max_size=15), max_size=4))
def test_splitting_loses_and_adds_nothing(lines):
    found = list(sentences_in(lines, lambda _: False))
    assert "".join("".join(found).split()) == "".join("".join(lines).split())
