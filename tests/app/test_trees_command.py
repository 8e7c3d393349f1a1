"""The `trees` command."""

import json
import subprocess
import sys

import pytest

import chartwood
from chartwood.cli.tree_output import TREE_FORMATS
from support import VIKING

TREEBANK = """\
( (S (NP-SBJ (N owls))
     (VP (V hunt) (NP (NP (N voles)) (PP (P in) (NP (N May)))))))
(())
( (S (NP-SBJ (-NONE- *)) (VP (V hunt))))
"""
VOLES = "(NP (NP (N voles)) (PP (P in) (NP (N May))))"


@pytest.fixture
def trees(cli, file):
    """Run the command on TREEBANK."""
    file("t.mrg", TREEBANK)
    return lambda *arguments: cli("trees", "t.mrg", *arguments)


def test_cleaning_keeps_a_line_for_each_sentence(trees):
    outcome = trees("--clean")
    assert outcome.out.splitlines() == [
        f"(TOP (S (NP (N owls)) (VP (V hunt) {VOLES})))",
        "(())",
        "(TOP (S (VP (V hunt))))",
    ]
    assert (outcome.code, outcome.err) == (0, "note: 1 sentence had no tree\n")


def test_each_match_has_its_file_and_line(trees):
    assert trees("--match", "V").out == "t.mrg:1\t(V hunt)\nt.mrg:4\t(V hunt)\n"
    assert trees("--match", "NP < PP", "--no-places").out == VOLES + "\n"
    assert json.loads(trees("--match", "NP < PP", "--format", "json").out) == {
        "file": "t.mrg",
        "line": 1,
        "sentence": 1,
        "start": 2,
        "end": 5,
        "tokens": ["voles", "in", "May"],
        "tree": VOLES,
    }
    for format in {*TREE_FORMATS, "svg"} - {"json", "lists"}:
        assert "t.mrg:4" in trees("--match", "V", "--format", format).out, format


def test_counting(trees):
    assert trees("--count").out == "2\n"
    assert trees("--match", "NP", "--count").out == "3\n"
    assert trees("--match", "NP", "--count", "--clean").out == "4\n"
    assert trees("--match", "NP", "--count", "--whole").out == "1\n"
    counts = json.loads(trees("--match", "NP", "--count", "--format", "json").out)
    assert counts == {"count": 3, "trees": 2, "without_parse": 1, "trees_with_match": 1}


def test_words_and_tags(trees):
    assert trees("--clean", "--format", "words").out == "owls hunt voles in May\n\nhunt\n"
    outcome = trees("--match", "NP", "--whole", "--no-places", "--format", "tagged")
    assert outcome.out == "owls/N hunt/V voles/N in/P May/N\n"


@pytest.mark.parametrize("format", ["brackets", "indented", "lists", "json"])
@pytest.mark.parametrize("choice", [[], ["--match", "VP"]])
def test_the_output_is_read_back(cli, trees, format, choice):
    written = trees(*choice, "--format", format).out
    assert cli("trees", "-", stdin=written.encode()).out == trees(*choice, "--no-places").out


def test_json_lists_are_json():
    tree = chartwood.Tree("S", [chartwood.Tree('"', ['"']), chartwood.Tree("Gap"), "(é\\"])
    assert json.loads(tree.format("lists")) == ["S", ['"', '"'], ["Gap"], "(é\\"]


@pytest.mark.parametrize("format", ["brackets", "indented", "lists", "json"])
def test_a_parsers_output_is_searched(cli, file, format):
    parsed = cli("parse", "-i", file("s.txt", f"the the\n{VIKING}\n"), "-k", "2", "--format", format)
    outcome = cli("trees", "-", "--match", "NP < PP", "--format", "words", stdin=parsed.out.encode())
    place, words = outcome.out.split("\t")
    assert (place.startswith("<stdin>:"), words) == (True, "the pirate with a sword\n")
    assert "1 sentence had no tree" in outcome.err


def test_a_parsers_drawings_get_advice(cli):
    outcome = cli("trees", "-", stdin=cli("parse", VIKING).out.encode())
    assert outcome.code == 2
    assert "--format brackets" in outcome.err


def test_no_match_is_said_and_a_word_gets_advice(trees, tmp_path):
    outcome = trees("--match", "owls")
    assert (outcome.code, outcome.out) == (0, "")
    assert 'no match in 2 trees; a word is no subtree, but * < "owls"' in outcome.err
    assert "no picture" in trees("--match", "SBAR", "-o", "none.svg").err
    assert not (tmp_path / "none.svg").exists()


def test_a_picture_of_different_sentences_shades_nothing(cli, file, trees):
    assert "Shaded" not in trees("--format", "dot").out
    many = file("many.mrg", "(N owls)\n" * 101)
    assert "--first N" in cli("trees", many, "-o", "many.svg").err
    assert cli("trees", many, "--first", "3", "--format", "svg").out.count("owls") == 3


@pytest.mark.parametrize("bad", ["(S (N b)))", '{"tree": "(S"}', '{"tree": 3}', '{"parses": [3]}', "{"])
def test_a_malformed_tree_spoils_no_file(cli, file, bad):
    good = '{"tree": "(S (N a))"}\n' if bad.startswith("{") else "(S (N a))\n"
    file("bad", good * 2 + bad)
    kept = file("out.mrg", "precious")
    outcome = cli("trees", "bad", "-o", kept)
    assert (outcome.code, kept.read_text()) == (2, "precious")
    assert "bad:3: " in outcome.err and "--skip-malformed" in outcome.err
    assert cli("trees", "bad", "--skip-malformed", "--count").out == "2\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--match", "NP <"], "the pattern, column 5"),
        (["--whole"], "add --match"),
        (["--count", "-o", "n.svg"], "--count gives a number"),
        (["--places", "--format", "lists"], "--format json"),
        (["-o", "t.mrg"], "also an input file"),
    ],
)
def test_refusals(trees, arguments, message):
    outcome = trees(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_file_in_an_input_folder_is_not_overwritten(cli, file):
    file("t.mrg", TREEBANK)
    assert "also an input file" in cli("trees", ".", "--match", "V", "-o", "t.mrg").err


def test_any_depth(cli, file):
    deep = file("deep.mrg", "(S (A a) " * 2000 + "(A a)" + ")" * 2000)
    for format in ("brackets", "lists", "json", "conllu", "words"):
        outcome = cli("trees", deep, "--unbinarise", "--clean", "--match", "S !> S", "--format", format)
        assert outcome.code == 0
        assert outcome.out.count("a") >= 2001


def test_results_come_before_the_input_ends():
    command = [
        sys.executable,
        "-m",
        "chartwood",
        "trees",
        "-",
        "--unbinarise",
        "--match",
        "N",
        "--first",
        "2",
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"(S (N a) (V b))\n" * 250)
        process.stdin.flush()
        assert process.wait(timeout=60) == 0
        assert process.stdout.read().splitlines() == [b"<stdin>:1\t(N a)", b"<stdin>:2\t(N a)"]


def test_a_note_says_when_function_tags_hide_matches(trees):
    assert "NP does not match NP-SBJ: add --clean, or write /^NP\\b/" in trees("--match", "NP < N").err
    assert trees("--match", "/^NP\\b/ < N", "--count").out == "3\n"
    assert "--clean removes the function tag of NP-SBJ" in trees("--match", "NP-SBJ", "--clean").err
    for arguments in [["NP", "--clean"], ["NP|NP-SBJ"], ["/^NP/"], ["VP"]]:
        assert "--clean" not in trees("--match", *arguments).err


def test_a_missing_file_is_refused_before_any_tree_is_written(trees):
    outcome = trees("NP < PP")
    assert (outcome.code, outcome.out) == (2, "")
    assert "NP < PP: cannot read it" in outcome.err


def test_a_tree_or_an_open_file_is_no_path(cli, file):
    assert "got the tree '(N owls)': save it in one" in cli("check", "viking", "--trees", "(N owls)").err
    with pytest.raises(chartwood.InputError, match=r"Tree\.from_string reads it"):
        list(chartwood.read_trees("(N owls)"))
    with open(file("t.mrg", TREEBANK)) as opened, pytest.raises(chartwood.InputError, match="an open file"):
        list(chartwood.read_trees(opened))


def test_saved_drawings_of_parse_get_advice_on_the_format(cli):
    cli("parse", "-g", "viking", VIKING, "-o", "drawn.txt")
    assert "give that --format brackets" in cli("trees", "drawn.txt").err


def test_a_bad_tree_in_json_gets_no_advice_about_python(cli):
    outcome = cli("trees", "-", stdin=b'{"tree": "owls"}')
    assert "expected a tree" in outcome.err
    assert "chartwood.parse" not in outcome.err


def test_an_option_that_wants_a_number_says_so_plainly(trees):
    assert "--first is a whole number from 1 up, not 'all'" in trees("--first", "all").err


def test_scoring_in_python_says_what_became_of_the_failed_sentences(file):
    guesses = chartwood.read_trees(file("guess.mrg", "(S (N owls))\n(())\n"))
    with pytest.raises(chartwood.InputError, match="give None for a sentence without a parse"):
        chartwood.score([chartwood.Tree.from_string("(S (N owls))")] * 2, guesses)
