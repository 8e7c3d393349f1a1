"""Results whose keys may also be written as text, in the way that `Forest.narrowed` takes them.

So `posteriors["NP:3-8"]` is `posteriors["NP", 3, 8]`. The keys that such a mapping lists stay tuples.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

K = TypeVar("K")

# This gives the key that a text stands for, and returns an ordinary key as it is.
ReadKey = Callable[[Any], Any]


def with_text_keys(values: Mapping[K, float], read_key: ReadKey) -> Mapping[K, float]:
    """Return the same mapping, with `read_key` to turn a text into one of its keys.

    A dict stays a dict, since programs may rely on that. Any other mapping computes its values on demand,
    and is not copied.
    """
    if isinstance(values, dict):
        return TextKeyDict(values, read_key)
    return _TextKeyView(values, read_key)


def _unchanged(key: object) -> object:
    return key


class TextKeyDict(dict[K, float]):
    """A dict in which a text stands for the key that `read_key` makes of it."""

    # Code that copies a dict, as `dataclasses.asdict` does, calls its class with the items alone.
    def __init__(
        self, values: Mapping[K, float] | Iterable[tuple[K, float]] = (), read_key: ReadKey = _unchanged
    ) -> None:
        super().__init__(values)
        self._read_key = read_key

    def __getitem__(self, key: K | str) -> float:
        return super().__getitem__(self._read_key(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._read_key(key))

    def get(self, key: K | str, default: Any = None) -> Any:
        return super().get(self._read_key(key), default)


class _TextKeyView(Mapping[K, float]):
    def __init__(self, values: Mapping[K, float], read_key: ReadKey) -> None:
        self._values = values
        self._read_key = read_key

    def __getitem__(self, key: K | str) -> float:
        return self._values[self._read_key(key)]

    def __iter__(self) -> Iterator[K]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
