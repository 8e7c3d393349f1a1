"""A constituent, an attachment or a rule is written in the same ways wherever it is taken."""

import copy
import pickle

import numpy as np
import pytest

import chartwood
from chartwood import InputError, Span
from support import VIKING


@pytest.fixture(params=["agenda", "compiled"])
def forest(request):
    return chartwood.Parser("viking", engine=request.param).parse(VIKING)


def test_a_constituent_has_the_same_forms_everywhere(forest):
    phrase = forest.k_best(2)[1].phrases("NP")[1]
    posteriors = forest.posteriors()
    for written in ["NP:3-8", " NP:3–8", ("NP", 3, 8), ("NP", np.int64(3), np.int64(8)), phrase]:
        assert written in posteriors
        assert posteriors[written] == posteriors.get(written) == pytest.approx(0.4)
        assert forest.outside(written) == forest.outside(Span("NP", 3, 8))
        assert list(forest.narrowed(require=written)) == list(forest.narrowed([written])) == [list(forest)[1]]
        assert list(forest.narrowed(forbid=written)) == [forest.best()]
    assert forest.narrowed(["NP", 3, 8], None).count() == 1
    assert {type(key) for key in posteriors} == {Span}


@pytest.mark.parametrize("missing", ["NP:0-8", "NP:3-80", "NP", ("NP", 0, 8), 3])
def test_what_is_no_constituent_of_the_forest_is_no_key(forest, missing):
    posteriors = forest.posteriors()
    assert (missing in posteriors, posteriors.get(missing, 0)) == (False, 0)
    with pytest.raises(KeyError):
        posteriors[missing]


@pytest.mark.parametrize("wrong", [3, ("NP", 3), ("NP", "3", 8), object()])
def test_what_is_no_constraint_is_refused(forest, wrong):
    with pytest.raises(InputError):
        forest.narrowed(wrong)


def test_an_attachment_may_be_text(forest):
    attachments = forest.attachments()
    assert attachments["with@killed"] == attachments["5@2"] == attachments[5, 2] == pytest.approx(0.6)
    assert attachments["killed@ROOT"] == pytest.approx(1)
    assert "with@viking" not in attachments
    with pytest.raises(InputError, match='"the" occurs 2 times'):
        attachments.get("the@viking")
    with pytest.raises(InputError, match="no attachment"):
        attachments["NP:3-8"]


def test_a_rule_may_be_text_or_a_grammars_rule(forest):
    counts = forest.expected_counts()
    for written in ["NP -> NP PP", chartwood.Rule("NP", ("NP", "PP"), 0.2)]:
        assert written in counts
        assert counts[written] == counts.get(written) == pytest.approx(0.4)
    assert ("S -> NP" in counts, counts["S -> NP"], counts.get("S -> NP")) == (False, 0, None)


def test_the_results_of_a_small_forest_are_dicts_that_can_be_copied_and_pickled():
    forest = chartwood.Parser("viking", engine="agenda").parse(VIKING)
    for found, key in [(forest.posteriors(), "NP:3-8"), (forest.attachments(), "with@pirate")]:
        assert isinstance(found, dict)
        for same in (copy.deepcopy(found), pickle.loads(pickle.dumps(found))):
            assert (same, same[key]) == (found, found[key])
