"""The one way from a public object to the plain value behind it.

`Forest`, `Grammar` and `Parser` are facades: each offers only what every later release must keep, and hands
the work to a plain value. That value has public fields, is what the rest of Chartwood works on, and is free
to change between releases.
"""

from typing import Protocol, TypeVar

T_co = TypeVar("T_co", covariant=True)


class Facade(Protocol[T_co]):
    """A public object with a plain value behind it."""

    def __inner__(self) -> T_co: ...


def inner(facade: Facade[T_co]) -> T_co:
    """Return the plain value behind a facade, such as the `PackedForest` of a `Forest`."""
    return facade.__inner__()
