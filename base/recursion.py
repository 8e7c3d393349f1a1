"""Recursion that does not use Python's stack, so that no tree or forest is too deep for it."""

from collections.abc import Callable, Generator
from typing import TypeVar

N = TypeVar("N")
T = TypeVar("T")


def cached_recursion(function: Callable[[N], Generator[N, T, T]]) -> Callable[[N], T]:
    """Run a recursive function on an explicit stack, with a cache. `yield x` is its call on x."""
    cache: dict[N, T] = {}

    def call(argument: N) -> T:
        stack = [] if argument in cache else [(argument, function(argument))]
        result: T = None  # type: ignore[assignment]  # a new generator must be sent None
        while stack:
            current, frame = stack[-1]
            try:
                wanted = frame.send(result)
                while wanted in cache:
                    wanted = frame.send(cache[wanted])
                stack.append((wanted, function(wanted)))
                result = None  # type: ignore[assignment]
            except StopIteration as done:
                result = cache[current] = done.value
                stack.pop()
        return cache[argument]

    return call
