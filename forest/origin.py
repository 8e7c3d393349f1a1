"""What a forest remembers of its grammar, so that a stored forest is explained as the parsed one was."""

from typing import Any, NamedTuple

from chartwood.forest.tree.heads.content import Mark


class Origin(NamedTuple):
    """The facts about a grammar that explaining its forests depends on.

    Attributes:
        trained: Whether the grammar was learnt from a treebank. The trees of such a grammar mostly differ in
            details of annotation, which no reader would call an ambiguity.
        head_marks: The heads that the grammar's author marked, each as (mother, daughters, head's index).
    """

    trained: bool = False
    head_marks: tuple[Mark, ...] = ()

    def as_attributes(self) -> dict[str, Any]:
        """Return what a forest's graph or file holds of this. A field with its default value is left out."""
        return {name: value for name, value in self._asdict().items() if value}


NO_ORIGIN = Origin()


def origin_in(attributes: dict[str, Any]) -> Origin:
    """Read back what `as_attributes` gave, also by way of JSON. Raise TypeError if that is not what it is."""
    trained = attributes.get("trained", False)
    if not isinstance(trained, bool):
        raise TypeError("trained")
    marks = []
    for mother, daughters, head in attributes.get("head_marks", ()):
        are_labels = all(isinstance(label, str) for label in [mother, *daughters])
        if not (are_labels and isinstance(daughters, list | tuple) and type(head) is int):
            raise TypeError("head_marks")
        if not 0 <= head < len(daughters):
            raise TypeError("head_marks")
        marks.append((mother, tuple(daughters), head))
    return Origin(trained, tuple(marks))
