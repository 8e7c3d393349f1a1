"""The default limits, and the errors for passing them. docs/limits.md explains each."""

import os

from chartwood.base.advice import is_command_line, option
from chartwood.base.errors import LimitError

MIB = 1 << 20

MAX_TOKENS = 10_000  # in a sentence
MAX_GRAMMAR_SIZE = 256  # MiB
MAX_CACHE = 512  # MiB of prepared grammars
MAX_MEMORY = 3072  # MiB; the interpreter and the grammar fit in what is left of 4 GiB
MAX_WORK = 10_000  # millions of combinations in the compiled engine
MAX_TREES = 1_000_000  # listed for one sentence
MAX_RANK = 1000  # parses that are listed to find the rank of a given tree
MAX_RULES = 2_000_000  # in a grammar's Chomsky normal form
MAX_FEATURES = 1_000_000  # values in the categories and dotted rules of one parse
DEEPEST_CATEGORY = 120  # levels of nested feature structures; Python's stack allows little more
BEAM = 1e-5  # the latent engine prunes edges whose posterior is below this
MOST_SPLITS = 8  # rounds of splitting a latent grammar, so that a subcategory's number fits a byte
FEW_TREES = 50  # people are shown a forest this small tree by tree, and a larger one by its main readings
MAX_SHOWN_COUNT = 10**9  # a number of trees from here up means nothing to a reader, and is not shown
MAX_LINES = 50  # in a forest's picture, beyond those of the best tree

# Estimates of the memory that Python's objects take, by which MAX_MEMORY is enforced.
BYTES_PER_STEP = 400  # a derivation in the agenda engine's chart
BYTES_PER_DRAWN_NODE = 150  # a node of a tree that was drawn at random
BYTES_PER_ALTERNATIVE = 600  # an alternative in the passes
BYTES_PER_GRAPH_ALTERNATIVE = 2000  # an alternative in a networkx graph


def over_limit(what: str, limit: str, name: str, advice: str = "") -> LimitError:
    """Return the error for passing a limit, which tells the user how to raise it.

    `what` says what happened, and `limit` is the limit with its unit. `name` is the Python argument that sets
    it, from which the command's option is spelt. Any `advice` goes before "raise", as in "prune it, or ".
    """
    message = f"{what}, over the limit of {limit}: {advice}raise {option(name)}"
    if is_command_line():
        message += f" ({name}= in Python)"  # programs may rely on this wording in the commands' JSON
    return LimitError(message)


def too_many_trees(wanted: int, max_trees: int) -> LimitError:
    return over_limit(f"{wanted:,} trees are asked for", f"{max_trees:,}", "max_trees")


def check_memory(needed: float, max_memory: float, what: str, advice: str = "") -> None:
    """Raise an error if `what` needs more bytes than `max_memory`, which is in MiB."""
    if needed > max_memory * MIB:
        raise over_limit(f"{what} needs too much memory", f"{max_memory:,} MiB", "max_memory", advice)


def check_work(work: float, max_work: float, what: str) -> None:
    """Raise an error if `what` takes more combinations than `max_work`, which is in millions."""
    if work > max_work * 1e6:
        raise over_limit(f"{what} takes too much work", f"{max_work:,} million combinations", "max_work")


def cores() -> int:
    """Return the number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
