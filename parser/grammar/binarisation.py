"""Long rules as chains of binary ones. Rules that begin alike share links, which makes a trie."""

from collections.abc import Callable, Iterable

from chartwood.parser.grammar.rules import Rule, Symbol, plain

Prefix = tuple[Symbol, ...]


def binarise(
    rules: Iterable[Rule], taken: Iterable[str], spell: Callable[[Prefix], str] | None = None
) -> tuple[list[Rule], dict[str, Prefix]]:
    """A -> B C D becomes A -> <B-C> D, with the rule's weight, and <B-C> -> B C.

    A new category such as <B-C> is a link, and stands for a prefix of a right side. `spell` names a link
    after its prefix, and no link gets a name that is `taken`.

    Returns the rules in their old order, and the prefix that each link stands for.
    """
    spell = spell or _spell
    used = set(taken)
    links: dict[tuple[Symbol, Symbol], str] = {}
    prefixes: dict[str, Prefix] = {}
    result = []
    for rule in rules:
        if len(rule.rhs) > 2:
            left = rule.rhs[0]
            for length, right in enumerate(rule.rhs[1:-1], 2):
                if (left, right) not in links:
                    prefix = rule.rhs[:length]
                    name = fresh(spell(prefix), used)
                    links[left, right] = name
                    prefixes[name] = prefix
                    result.append(Rule(name, (left, right), None if rule.weight is None else 1.0, rule.place))
                left = links[left, right]
            rule = rule._replace(rhs=(left, rule.rhs[-1]))
        result.append(rule)
    return result, prefixes


def _spell(prefix: Prefix) -> str:
    return f"<{'-'.join(map(plain, prefix))}>"


def fresh(name: str, used: set[str]) -> str:
    """Return `name`, with a number after it if it is already `used`, and add the result to `used`."""
    candidate = name
    number = 1
    while candidate in used:
        number += 1
        candidate = f"{name}_{number}"
    used.add(candidate)
    return candidate
