"""The conditions that a pattern is made of, and how each finds the nodes that meet it.

A condition selects from a whole set of nodes at once, in time linear in the tree. So `NP < PP` selects the
NPs from all nodes, steps down to their daughters, selects the PPs from those, and steps back up.

That is not enough where a pattern gives a node a *variable*, as in NP=n, and refers to it later. (TGrep2
calls that a node label.) Then selecting only narrows down the *candidates*, and each is tried by backtracking
over the *bindings*, which say what node each variable stands for.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

from chartwood.forest.tree.search.relations import ROOT_NODE, NumberedTree, Relation, daughter_at

Bindings = Mapping[str, int]


class Condition:
    """What a node must be like. This base class is met by every node."""

    has_variables = False
    binds = False  # whether it gives later conditions a variable

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        """Those of the nodes that meet the condition. If it has variables, others may remain too."""
        return nodes

    def select_from_all(self, tree: NumberedTree) -> set[int]:
        """What `select` gives for all nodes. A condition may have a quicker way than to try each."""
        return self.select(tree, tree.all_nodes())

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        """The work of `solutions`, which only a condition with variables has to do."""
        raise NotImplementedError

    def solutions(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        """Each way in which a node meets the condition, as the bindings with those that it adds."""
        if self.binds:
            return self.backtrack(tree, node, bindings)
        if self.is_met(tree, node, bindings):  # all its ways are alike, so one is enough
            return iter([bindings])
        return iter([])

    def is_met(self, tree: NumberedTree, node: int, bindings: Bindings) -> bool:
        if self.has_variables:
            return next(self.backtrack(tree, node, bindings), None) is not None
        return node in self.select(tree, {node})

    def matches(self, tree: NumberedTree) -> list[int]:
        """The nodes that meet a whole pattern, in preorder."""
        candidates = sorted(self.select_from_all(tree))
        if self.has_variables:
            return [node for node in candidates if self.is_met(tree, node, {})]
        return candidates


class Named(Condition):
    """NP: the node has exactly this label, or is this word."""

    def __init__(self, name: str) -> None:
        self.name = name

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        return {node for node in nodes if tree.names[node] == self.name}

    def select_from_all(self, tree: NumberedTree) -> set[int]:
        found = set()
        node = -1
        for _ in range(tree.names.count(self.name)):
            node = tree.names.index(self.name, node + 1)
            found.add(node)
        return found

    def is_met(self, tree: NumberedTree, node: int, bindings: Bindings) -> bool:
        return tree.names[node] == self.name


class NamedLike(Condition):
    """/^NP/ or i@"the": the node's label or word passes a test."""

    def __init__(self, test: Callable[[str], object]) -> None:
        self.test = test

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        return {node for node in nodes if self.test(tree.names[node])}

    def is_met(self, tree: NumberedTree, node: int, bindings: Bindings) -> bool:
        return bool(self.test(tree.names[node]))


class AtPosition(Condition):
    """N(0,1): these indices of daughters lead from the root to the node."""

    def __init__(self, indices: Sequence[int]) -> None:
        self.indices = indices

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        reached = {ROOT_NODE}
        for index in self.indices:
            reached = daughter_at(index).forth(tree, reached)
        return nodes & reached


class Related(Condition):
    """< PP: the node has this relation to some node that meets the `other` condition."""

    def __init__(self, relation: Relation, other: Condition) -> None:
        self.relation = relation
        self.other = other
        self.has_variables = other.has_variables
        self.binds = other.binds

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        if not nodes:
            return nodes
        others = self.other.select(tree, self.relation.forth(tree, nodes))
        return nodes & self.relation.back(tree, others)

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        related = self.relation.forth(tree, {node})
        for other_node in self.other.select(tree, related):
            yield from self.other.solutions(tree, other_node, bindings)

    def is_met(self, tree: NumberedTree, node: int, bindings: Bindings) -> bool:
        if not self.has_variables:
            return super().is_met(tree, node, bindings)
        related = self.relation.forth(tree, {node})
        return any(self.other.is_met(tree, other_node, bindings) for other_node in related)


class Not(Condition):
    """!< PP: the node does not meet a condition."""

    def __init__(self, negated: Condition) -> None:
        self.negated = negated
        self.has_variables = negated.has_variables

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        if self.has_variables:  # a node that the negated condition selects may still fail it
            return nodes
        return nodes - self.negated.select(tree, nodes)

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        if not self.negated.is_met(tree, node, bindings):
            yield bindings


class _Several(Condition):
    """The base of the conditions that are made of several others, their `parts`."""

    def __init__(self, parts: Sequence[Condition]) -> None:
        self.parts = parts
        self.has_variables = any(part.has_variables for part in parts)
        self.binds = any(part.binds for part in parts)


class AnyOf(_Several):
    """NP|PP or [< NN | < NNS]: the node meets one of several conditions."""

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        selected: set[int] = set()
        for part in self.parts:
            selected |= part.select(tree, nodes - selected)
        return selected

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        for part in self.parts:
            yield from part.solutions(tree, node, bindings)


class AllOf(_Several):
    """NP < DT < NN: the node meets each of several conditions."""

    def select(self, tree: NumberedTree, nodes: set[int]) -> set[int]:
        for part in self.parts:
            nodes = part.select(tree, nodes)
        return nodes

    def select_from_all(self, tree: NumberedTree) -> set[int]:
        nodes = self.parts[0].select_from_all(tree)
        for part in self.parts[1:]:
            nodes = part.select(tree, nodes)
        return nodes

    def is_met(self, tree: NumberedTree, node: int, bindings: Bindings) -> bool:
        if self.binds:  # a part may then depend on the way in which an earlier one was met
            return super().is_met(tree, node, bindings)
        return all(part.is_met(tree, node, bindings) for part in self.parts)

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        # A depth-first search. The stack holds the untried solutions of the first part, of the second, ...
        untried = [self.parts[0].solutions(tree, node, bindings)]
        while untried:
            solution = next(untried[-1], None)
            if solution is None:
                untried.pop()
            elif len(untried) == len(self.parts):
                yield solution
            else:
                untried.append(self.parts[len(untried)].solutions(tree, node, solution))


class Binding(Condition):
    """The =n of NP=n: from here on, the variable stands for the node."""

    has_variables = True
    binds = True

    def __init__(self, variable: str) -> None:
        self.variable = variable

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        yield {**bindings, self.variable: node}


class SameAs(Condition):
    """=n: the node is the one that a variable stands for."""

    has_variables = True

    def __init__(self, variable: str) -> None:
        self.variable = variable

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        if self.is_met(tree, node, bindings):
            yield bindings

    def is_met(self, tree: NumberedTree, node: int, bindings: Bindings) -> bool:
        return bindings[self.variable] == node


class Segment(Condition):
    """: =n < PP: the node that a variable stands for meets a condition, whatever the node at hand."""

    has_variables = True

    def __init__(self, variable: str, condition: Condition) -> None:
        self.variable = variable
        self.condition = condition
        self.binds = condition.binds

    def backtrack(self, tree: NumberedTree, node: int, bindings: Bindings) -> Iterator[Bindings]:
        return self.condition.solutions(tree, bindings[self.variable], bindings)
