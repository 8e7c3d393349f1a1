"""The one way from a public object to the plain value behind it.

`Forest`, `Grammar` and `Parser` offer only what every later release must keep. The value behind each has
public fields, is what the rest of Chartwood works on, and is free to change.
"""

from typing import Protocol, TypeVar

T_co = TypeVar("T_co", covariant=True)


class Facade(Protocol[T_co]):
    def __inner__(self) -> T_co: ...


def inner(facade: Facade[T_co]) -> T_co:
    return facade.__inner__()
