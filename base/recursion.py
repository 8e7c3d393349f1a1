"""Recursion that does not use Python's stack, so that no tree or forest is too deep for it."""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

N = TypeVar("N")
T = TypeVar("T")


def cached_recursion(function: Callable[[N], Generator[N, T, T]]) -> Callable[[N], T]:
    """Run a recursive function on an explicit stack, and compute its result once for each argument.

    The function is written as a generator, with `(yield x)` wherever it would call itself on x.

    Example:
        >>> from chartwood.base.recursion import cached_recursion
        >>> @cached_recursion
        ... def triangle(n):
        ...     return 0 if n == 0 else n + (yield n - 1)
        >>> triangle(10_000)
        50005000
    """
    cache: dict[N, T] = {}

    def call(argument: N) -> T:
        if argument in cache:
            return cache[argument]
        stack = [(argument, function(argument))]  # the calls under way, each with its paused generator
        reply: Any = None  # what the top generator is sent next; one that has not started must get None
        while stack:
            current, generator = stack[-1]
            try:
                wanted = generator.send(reply)
                while wanted in cache:
                    wanted = generator.send(cache[wanted])
                stack.append((wanted, function(wanted)))
                reply = None
            except StopIteration as returned:
                reply = cache[current] = returned.value
                stack.pop()
        return cache[argument]

    return call
