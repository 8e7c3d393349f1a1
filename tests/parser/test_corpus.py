import itertools
import math
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

from chartwood import Grammar, InputError, Parser
from support import module

SENTENCES = ["box " * (1 + n % 7) for n in range(150)] + ["crate", "box " * 30, "box"]


def parser(**way):
    return Parser(Grammar.load("pile"), max_tokens=20, **way)


def answers(**how):
    return list(parser().parse_many(SENTENCES, k=2, count=True, inside=True, **how))


def test_failures_stay_in_their_places():
    results = answers()
    assert [result.count for result in results[:7]] == [1, 1, 2, 5, 14, 42, 132]
    assert [(r.refused, len(r.trees)) for r in results[-3:]] == [(False, 0), (True, 0), (False, 1)]
    assert "crate" in results[-3].error
    assert "max_tokens=" in results[-2].error


def test_jobs_give_the_same_answers_in_order():
    assert answers(jobs=2) == answers()


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_endless_corpus_is_streamed(jobs):
    results = parser().parse_many(itertools.repeat("box box"), jobs=jobs)
    assert len(list(itertools.islice(results, 50))) == 50
    results.close()


def test_threads_share_the_compiled_engine():
    with ThreadPoolExecutor(4) as pool:
        shared = list(parser(engine="compiled").parse_many(SENTENCES, k=2, count=True, executor=pool))
    assert [(r.trees, r.count) for r in shared] == [(r.trees, r.count) for r in answers()]


class Counting:
    def __init__(self, executor):
        self.executor, self.grammars = executor, 0

    def submit(self, function, *arguments):
        self.grammars += b"Pile" in pickle.dumps(arguments)
        return self.executor.submit(function, *arguments)


def test_the_grammar_is_not_sent_with_each_sentence():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        counting = Counting(pool)
        assert answers(executor=counting) == answers()
    assert 1 <= counting.grammars <= 12


def test_dask():
    distributed = module("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        counting = Counting(client.get_executor())
        assert answers(executor=counting) == answers()
    assert 1 <= counting.grammars <= 20


def test_one_string_is_not_a_corpus():
    with pytest.raises(InputError, match="not one string"):
        parser().parse_many("box box")


@pytest.mark.parametrize("limit", [math.inf, 1e6, 10**30])
def test_the_limit_on_tokens_may_be_any_large_number(limit):
    assert Parser("pile", max_tokens=limit).parse("box box box").count() == 2


@pytest.mark.parametrize("jobs", [2.5, math.inf])
def test_the_number_of_processes_is_whole(jobs):
    with pytest.raises(InputError, match="jobs= is a whole number from 1 up"):
        parser().parse_many(SENTENCES, jobs=jobs)
