"""Sharing the work of binary rules that differ only in their left daughter: the *hook trick*.

The rules A -> B1 C, A -> B2 C and so on can be factored (Eisner and Blatz 2007):

    A -> H C      with weight 1
    H -> B1 | B2  with the rules' own weights

The new symbol H is a *hook*: an A that still lacks its C. It is summed once over each span, and after that
every C that follows meets one rule instead of many. So most of a treebank grammar's rules move out of the
part of parsing that is cubic in the sentence's length, and into the quadratic part.

Hooks exist only in the chart. The forest's alternatives are recovered from the grammar's own rules.
"""

from typing import NamedTuple

import numpy as np

from chartwood.parser.compiled.kernels.layout import Flags, Integers

_FEWEST_RULES = 3  # for fewer, summing the hook costs as much as it saves


class Hooked(NamedTuple):
    """The binary rules with hooks put in. They keep their numbers, and each hook's rule gets a new one."""

    hooks: Integers  # (mother, the hook, right) for each hook
    steps: Integers  # (the hook, left, the rule's number) for each rule that a hook stands for
    rules: Integers  # (mother, left, right, number) for the hooks' rules and for those that are left


def hooked(rules: Integers, may_share: Flags, first_hook: int) -> Hooked:
    """Factor rules that are given as (mother, left, right), and number the hooks from `first_hook` on.

    Only the rules that `may_share` are considered.
    """
    mothers, lefts, rights = rules.T
    numbers = np.arange(len(rules))
    mother_and_right = rights << 32 | mothers  # as one number
    shapes, sizes = np.unique(mother_and_right[may_share], return_counts=True)
    shared = shapes[sizes >= _FEWEST_RULES]
    is_hooked = may_share & np.isin(mother_and_right, shared)

    hook_rights, hook_mothers = np.divmod(shared, 1 << 32)
    hooks = np.column_stack([hook_mothers, first_hook + np.arange(len(shared)), hook_rights])
    hook_of_rule = first_hook + np.searchsorted(shared, mother_and_right[is_hooked])
    steps = np.column_stack([hook_of_rule, lefts[is_hooked], numbers[is_hooked]])
    unhooked = np.column_stack([rules, numbers])[~is_hooked]
    of_hooks = np.column_stack([hooks, len(rules) + np.arange(len(hooks))])
    return Hooked(hooks, steps, np.concatenate([unhooked, of_hooks]))
