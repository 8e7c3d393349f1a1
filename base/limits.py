"""The default limits, and the refusals that name them. docs/limits.md explains each."""

import os

from chartwood.base.errors import LimitError

MIB = 1 << 20

MAX_TOKENS = 10_000
MAX_GRAMMAR_SIZE = 256  # MiB
MAX_CACHE = 512  # MiB of prepared grammars
MAX_MEMORY = 3072  # MiB; the interpreter and the grammar fit in what is left of 4 GiB
MAX_WORK = 10_000  # millions of combinations in the compiled engine
MAX_TREES = 1_000_000
MAX_RULES = 2_000_000  # in a grammar's Chomsky normal form
MAX_FEATURES = 1_000_000  # values in the categories and dotted rules of one parse
DEEPEST_CATEGORY = 120  # structures within structures; Python's stack allows little more
BEAM = 1e-5  # the posterior that an edge needs in the latent engine
MOST_SPLITS = 8  # so that a subcategory's number fits a byte
FEW_TREES = 50  # up to here people are shown every tree; beyond, the readings that matter
TELLING_COUNT = 10**9  # a larger number of trees tells nobody anything
MAX_LINES = 50  # in a forest's picture, beyond those of the best tree

# Estimated costs in bytes of what Python objects hold.
BYTES_PER_STEP = 400  # a derivation in the agenda engine's chart
BYTES_PER_ALTERNATIVE = 600  # an alternative in the passes
BYTES_PER_GRAPH_ALTERNATIVE = 2000  # an alternative in a networkx graph


def over_limit(what: str, limit: str, name: str, advice: str = "") -> LimitError:
    """`name` is the Python argument; the command's option is spelt like it."""
    option = "--" + name.replace("_", "-")
    return LimitError(f"{what}, over the limit of {limit}: {advice}raise {option} ({name}= in Python)")


def check_memory(needed: float, max_memory: float, what: str, advice: str = "") -> None:
    if needed > max_memory * MIB:
        raise over_limit(f"{what} needs too much memory", f"{max_memory:,} MiB", "max_memory", advice)


def check_work(work: float, max_work: float, what: str) -> None:
    if work > max_work * 1e6:
        raise over_limit(f"{what} takes too much work", f"{max_work:,} million combinations", "max_work")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
