"""The "quick check" (Kiefer and others 1999): bit masks that rule out most unifications in advance.

An *atom* here is a path of features with an atomic value, such as AGR.NUM=sg. Each atom that a daughter of
some rule names has a bit. A category that has been found has the `bits` of its atoms. A daughter has
`clashes`: the bits of all other values on its atoms' paths. If the two masks overlap, the two cannot unify.
"""

from collections.abc import Collection, Iterable, Iterator

from chartwood.forest.features.structures import NON_ATOMS, SLASH, Structure, Value

Path = tuple[str, ...]
Atom = tuple[Path, Value]

_HAS_GAP = ("*has a gap*",)  # a path that every category has, with the value True or False
_ANY_OTHER = object()  # stands for all the values on a path that no daughter names


class QuickCheck:
    """The masks for the `daughters` of a grammar's rules. The `ignored` features get no bits."""

    def __init__(self, daughters: Iterable[Structure], ignored: Collection[str]) -> None:
        self._ignored = ignored
        atoms_of = {id(daughter): self._category_atoms(daughter) for daughter in daughters}
        named = dict.fromkeys(atom for atoms in atoms_of.values() for atom in atoms)
        # For each path, this will hold the bits of all its atoms. An atom's rivals are the others among them.
        whole_path = dict.fromkeys((path for path, _ in named), 0)
        all_atoms = [*named, *((path, _ANY_OTHER) for path in whole_path)]
        self._bit = {atom: 1 << number for number, atom in enumerate(all_atoms)}
        for (path, _), bit in self._bit.items():
            whole_path[path] |= bit
        self._rivals = {(path, value): whole_path[path] & ~bit for (path, value), bit in self._bit.items()}
        # The clashes of each daughter go by its id, since hashing a structure would take longer.
        self.clashes = {daughter: self._clashes_of(atoms) for daughter, atoms in atoms_of.items()}

    def bits_of(self, category: Structure) -> int:
        """Return the bits of the atoms that a category has."""
        return _union(self._bit, self._category_atoms(category))

    def clashes_with(self, pairs: Iterable[tuple[str, Value]]) -> int:
        """Return the bits that some features of a daughter rule out."""
        return self._clashes_of(self._atoms(pairs))

    def _clashes_of(self, atoms: Iterable[Atom]) -> int:
        return _union(self._rivals, atoms)

    def _category_atoms(self, category: Structure) -> list[Atom]:
        has_gap = SLASH not in self._ignored and SLASH in dict(category.pairs)
        return [*self._atoms(category.pairs), (_HAS_GAP, has_gap)]

    def _atoms(self, pairs: Iterable[tuple[str, Value]]) -> Iterator[Atom]:
        """Yield the atoms whose paths are one or two features long."""
        for name, value in pairs:
            if name in self._ignored:
                continue
            if type(value) is Structure:
                for inner_name, inner in value.pairs:
                    if type(inner) not in NON_ATOMS:
                        yield (name, inner_name), inner
            elif type(value) not in NON_ATOMS:
                yield (name,), value


def _union(masks: dict[Atom, int], atoms: Iterable[Atom]) -> int:
    """Join the masks of some atoms. An atom on a path that no daughter names has none."""
    union = 0
    for atom in atoms:
        mask = masks.get(atom)
        if mask is None:
            path, _ = atom
            mask = masks.get((path, _ANY_OTHER), 0)
        union |= mask
    return union
