"""`Parser.assess` with trained, latent and feature grammars."""

import itertools
import math

import pytest

import chartwood
from chartwood import Grammar, Parser, Tree
from chartwood.base.facades import inner
from chartwood.parser.assessment.derivations import in_forest
from chartwood.parser.assessment.latent_model import LatentModel
from chartwood.parser.assessment.phrases import phrases_of
from chartwood.parser.assessment.rule_model import Sentence
from support import counted_parser, data, grammar_of, harbour, latent_grammar, quietly, random_treebank

COOK = "The cook cleaned the kettles with sand ."
REFINEMENTS = [{}, {"plain": True}, {"plain": True, "vertical": 2, "horizontal": 1}, {"vertical": 3}]


@pytest.mark.parametrize("options", REFINEMENTS, ids=str)
def test_a_trained_grammar_allows_its_treebank_as_it_is_written(options):
    parser = Parser(chartwood.train(harbour(), **options))
    for tree in harbour():
        found = parser.assess(tree, max_rank=3)
        assert (found.missing, found.logprob < 0) == ([], True)


@pytest.mark.parametrize(
    ("marks", "tags"),
    [
        ('" w " w', "`` N '' N"),
        ('w " w " w " w', "N `` N '' N `` N"),
        ('w "', "N ''"),
        ("\" ' w ' w", "`` `` N '' N"),
        ("” w “ w", "'' N `` N"),
    ],
)
def test_one_tag_for_both_ends_of_a_quotation_becomes_the_grammars_two(marks, tags):
    def sentence(tags):
        return Tree("S", [Tree(tag, [word]) for tag, word in zip(tags, marks.split(), strict=True)])

    directed = sentence(tags.split())
    undirected = sentence([tag if tag == "N" else '"' for tag in tags.split()])
    other = Tree.from_string("(S (`` “) (N w) ('' ”))")
    found = Parser(chartwood.train([directed, other], plain=True)).assess(undirected)
    assert (found.allowed, found.tree) == (True, directed)
    assert "quotation marks were tagged" in found.notes[0]
    assert Parser(chartwood.train([undirected, other], plain=True)).assess(undirected).tree == undirected


@pytest.mark.parametrize("options", REFINEMENTS, ids=str)
def test_a_trained_grammars_parses_keep_their_figures(options):
    parser = Parser(chartwood.train(harbour(), **options))
    forest = parser.parse(harbour()[1].leaves() if options.get("plain") else COOK)
    trees = forest.k_best(4)
    assert trees
    for tree in trees:
        found = parser.assess(str(tree))
        assert found.logprob == pytest.approx(tree.logprob)
        assert found.share == pytest.approx(math.exp(tree.logprob - forest.inside()))
        assert found.rank == 1 + sum(other.logprob > tree.logprob + 1e-9 for other in trees)
        assert [use.rule for use in found.rules] == [str(rule) for rule in tree.productions()]
        assert math.fsum(use.logprob for use in found.rules) == pytest.approx(tree.logprob)


def test_a_tree_is_cleaned_wrapped_and_given_signatures():
    parser = Parser(chartwood.train(harbour()))
    raw = "(S (NP-SBJ (DT The) (NN zorb)) (VP (VBD blicked) (NP=2 (DT the) (NNS wugs)) (-NONE- *)) (. .))"
    found = parser.assess(raw)
    assert found.tree == parser.parse("The zorb blicked the wugs .").best()
    assert (found.rank, found.notes) == (
        1,
        ["the tree was cleaned of traces and function tags, as for training"],
    )
    with pytest.raises(chartwood.InputError, match="no words"):
        parser.assess("(S (-NONE- *))")


def trained_on(*trees, **options):
    return Parser(chartwood.train(map(Tree.from_string, trees), plain=True, **options))


def test_a_rule_that_exists_only_elsewhere_is_told_so():
    parser = trained_on("(S (NP (N a)) (VP (V b) (NP (D c) (N a))))", vertical=2)
    (missing,) = parser.assess("(S (NP (D c) (N a)) (VP (V b) (NP (D c) (N a))))").missing
    assert (missing.rule, missing.under, missing.nearest, missing.start) == ("NP -> D N", "S", "NP -> N", 0)


def test_the_grandmother_is_named_if_she_is_the_cause():
    parser = trained_on("(S (PP (P a) (NP (N b))) (VP (PP (P a) (NP (D c) (N b)))))", vertical=3)
    (missing,) = parser.assess("(S (PP (P a) (NP (N b))) (VP (PP (P a) (NP (N b)))))").missing
    assert missing.message == "the grammar has NP -> N, but not in this place under PP under VP"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_latent_grammar_gives_each_tree_the_figures_of_its_forest(seed):
    treebank = random_treebank(seed)
    grammar = quietly(chartwood.train, treebank, splits=1, members=2, jobs=1)
    parser = Parser(grammar, beam=0)
    words = next(tree.leaves() for tree in treebank if len(tree.leaves()) == 2)
    forest = parser.parse(words)
    trees = forest.k_best(12)
    for tree in trees:
        found = parser.assess(str(tree))
        assert found.logprob == pytest.approx(tree.logprob)
        assert found.share == pytest.approx(math.exp(tree.logprob - forest.inside()))
        assert found.rank == 1 + sum(other.logprob > tree.logprob + 1e-9 for other in trees)
    narrow = Parser(grammar, beam=0.3)
    for tree in treebank[:12]:
        assert -math.inf < narrow.assess(tree, max_rank=2).logprob < 0


def test_the_probabilities_of_a_latent_grammars_trees_sum_to_the_sentences():
    """This tests the pass along one derivation, which weighs the trees that a beam has dropped."""
    grammar = latent_grammar()
    forest = Parser(grammar, beam=0).parse(["The", "cook", "slept"])
    tokens, _ = inner(Parser(grammar)).read(forest.tokens, exact=True, tagged=False)
    model = LatentModel(inner(grammar))

    def over_limit():
        raise chartwood.LimitError("too large")

    sentence = Sentence([model.with_rules(token) for token in tokens], over_limit)
    weights = [model.weight(model.analysed(tree, sentence), sentence).total for tree in forest.all()]
    assert len(weights) > 1
    assert math.log(sum(map(math.exp, weights))) == pytest.approx(forest.inside(), abs=1e-4)


def test_the_beam_never_makes_an_allowed_tree_impossible():
    wide, narrow = Parser(latent_grammar(), beam=0), Parser(latent_grammar(), beam=0.3)
    kept = set(narrow.parse(COOK).all())
    dropped = [tree for tree in wide.parse(COOK).k_best(10) if tree not in kept]
    assert dropped
    for tree in dropped:
        found = narrow.assess(tree)
        assert (found.allowed, found.rank, 0 < found.share < 1) == (True, None, True)
        assert found.logprob == pytest.approx(tree.logprob, abs=3)
        assert "the beam dropped this tree" in found.notes[0]


def test_a_latent_grammar_names_a_missing_rule_in_the_treebanks_labels():
    tree = "(S (NP (NP (DT The) (DT the) (NN cook))) (VP (VBD slept)) (. .))"
    (missing,) = Parser(latent_grammar()).assess(tree).missing
    assert missing.rule == "NP -> DT DT NN"
    assert missing.nearest == "NP -> DT NN"


@pytest.mark.parametrize("sentence", ["which owls does the keeper feed", "the sheep sleeps", "she sees them"])
def test_a_feature_grammar_allows_its_parses(sentence):
    parser = Parser("agreement")
    found = parser.assess(str(parser.parse(sentence).best()))
    assert (found.missing, found.share, found.rank) == ([], 1, 1)
    assert found.rules[0].rule.startswith("S[")
    assert found.rules[0].place.startswith("agreement.fcfg:")


@pytest.mark.parametrize(
    ("tree", "rule", "words"),
    [
        (
            "(S (NP (Det these) (N sheep)) (VP (V sleeps)))",
            "S -> NP VP",
            'is pl on "these" and sg on "sleeps"',
        ),
        (
            "(S (NP (Det this) (N owls)) (VP (V sleep)))",
            "NP -> Det N",
            'NUM is sg on "this" and pl on "owls"',
        ),
        ("(S (NP she) (VP (V sees) (NP they)))", "VP -> V NP", 'CASE is nom on "they", but must be acc'),
        ("(S (NP who) (S/NP (Aux do) (NP they) (VP (V see) (NP/NP))))", "VP -> V NP/NP", "VP/NP, not VP"),
    ],
)
def test_a_feature_grammar_names_the_clash(tree, rule, words):
    missing = Parser("agreement").assess(tree).missing[0]
    assert (missing.kind, missing.rule) == ("clash", rule)
    assert words in missing.message
    assert missing.place.startswith("agreement.fcfg:")


def test_a_clash_is_found_even_if_the_sentence_has_another_parse():
    parser = Parser(grammar_of("S -> A[F=x] | B\nA[F=y] -> 'w'\nB -> 'w'"))
    (missing,) = parser.assess("(S (A w))").missing
    assert 'F is y on "w", but must be x' in missing.message


def test_the_start_symbols_features_can_clash():
    (missing,) = (
        Parser(grammar_of("% start S[+FIN]\nS[-FIN] -> 'go'\nS[+FIN] -> 'goes'")).assess("(S go)").missing
    )
    assert "the start symbol" in missing.message


def test_a_feature_grammar_can_lack_a_rule_too():
    (missing,) = Parser("agreement").assess("(S (NP[CASE=nom] she) (VP (V sees) (NP her) (NP him)))").missing
    assert (missing.kind, missing.rule, missing.nearest) == ("rule", "VP -> V NP NP", "VP -> V NP")


def test_a_tree_with_several_sets_of_features_has_all_their_shares():
    parser = Parser(grammar_of("S -> A[F=?f] | B\nA[F=x] -> 'w'\nA[F=y] -> 'w'\nB -> 'w'"))
    assert parser.parse("w").count() == 3
    assert [parser.assess(tree).share for tree in ("(S (A w))", "(S (B w))")] == pytest.approx([2 / 3, 1 / 3])


def test_the_alvey_grammar_allows_its_parses_and_names_a_clash():
    parser = Parser(quietly(chartwood.Grammar.load, data("features/alvey.fcfg")))
    forest = parser.parse("he helps the abbot in the abbey")
    trees = set(forest.all())
    assert sum(parser.assess(str(tree)).share for tree in trees) == pytest.approx(1)
    (missing,) = parser.assess(str(forest.best()).replace(" he)", " they)")).missing
    assert missing.kind == "clash"
    assert '"they"' in missing.message


def test_real_trees_are_allowed_exactly_if_their_forests_have_them():
    parser = counted_parser()
    verdicts = []
    short_trees = (tree for tree in chartwood.read_trees(data("craft/dev.mrg")) if len(tree.leaves()) < 12)
    for tree in itertools.islice(short_trees, 20):
        found = parser.assess(tree, max_rank=1)
        source = inner(parser.parse(found.tree.leaves())).source
        derived = source and in_forest(source, phrases_of(found.tree))
        assert found.logprob == pytest.approx(derived.total if derived else -math.inf)
        verdicts.append(found.allowed)
    assert 2 < sum(verdicts) < 18


def test_a_parse_is_not_cleaned_of_a_word_that_looks_like_a_trace():
    trees = [Tree.from_string(f"(S (N {noun}) (V hunt))") for noun in ["owls", "cats", "*sic*"]]
    parser = Parser(chartwood.train(trees))
    tree = parser.parse(["*PRO*", "hunt"]).best()
    found = parser.assess(tree)
    assert (found.tree, found.rank) == (tree, 1)
    assert found.logprob == pytest.approx(tree.logprob)


def test_chains_are_collapsed_where_the_grammar_has_them_so():
    rules = [
        chartwood.Rule("S", ["NP+N", "S+VP+V"], 0.75),
        chartwood.Rule("S", ["NP+N", "PP"], 0.25),
        chartwood.Rule("PP", ["P"], 1.0),
        *[chartwood.Rule(tag, [chartwood.Word("x")], 1.0) for tag in ["NP+N", "S+VP+V", "P", "PP+P"]],
    ]
    parser = Parser(Grammar.from_rules(rules))
    found = parser.assess("(S (NP (N x)) (S (VP (V x))))")
    assert (str(found.tree), found.share) == ("(S (NP+N x) (S+VP+V x))", pytest.approx(0.75))
    assert parser.assess("(S (NP (N x)) (PP (P x)))").share == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("tree", "nearest"), [("(S (NP owls))", "NP -> Det 'owls'"), ("(S (NP Hedwig))", "Name -> '<unk>'")]
)
def test_the_nearest_rule_of_a_word_is_one_that_the_grammar_has(tree, nearest):
    grammar = Grammar.from_string("S -> NP\nNP -> Det 'owls' | Name\nDet -> 'the'\nName -> '<unk>'")
    (missing,) = Parser(grammar).assess(tree).missing
    assert missing.nearest == nearest


def test_the_best_tree_has_the_offsets_of_the_parse_that_was_judged():
    parser = Parser("viking")
    best, second = parser.parse("  the viking killed the pirate with a sword").k_best(2)
    assert parser.assess(second).best.phrases() == best.phrases()
