"""The base class of strategies, which is public. The built-in ones are in strategies.py."""

from collections.abc import Iterable, Sequence

from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.grammar.rules import Rule, Symbol
from chartwood.parser.grammar.tokens import Token


class Strategy:
    """Unfiltered bottom-up prediction, and the base class for a strategy of your own.

    A strategy says which rules to try, and where. Subclass it and pass the class to `Parser`, which makes one
    for each sentence. Override `begin`, `predict` and `admits`. The first two return *derivations*: new edges
    together with what they were made from. Build those with `scan`, `bottom_up` and `top_down`.

    An edge [A -> α • β, i, j] has a `category` A, a `start` i, an `end` j, and `needs`: the first symbol of
    β, or None if the edge is passive. Positions lie between words, and count from 0.

    Args:
        prepared: The grammar, in the engine's own form. `Parser` supplies all three arguments.
        tokens: The sentence's words, each with its lexical rules.
        chart: The empty chart that the engine will fill.

    Attributes:
        words: The words of the sentence.
        start: The grammar's start symbols.

    Example:
        >>> import chartwood
        >>> class NoNounModifiers(chartwood.Strategy):
        ...     def rules_starting_with(self, symbol):
        ...         rules = super().rules_starting_with(symbol)
        ...         return [rule for rule in rules if str(rule) != "NP -> NP PP"]
        >>> grammar = chartwood.Grammar.load("viking")
        >>> sentence = "the viking killed the pirate with a sword"
        >>> chartwood.Parser(grammar, chartwood.Strategy).parse(sentence).count()
        2
        >>> chartwood.Parser(grammar, NoNounModifiers).parse(sentence).count()
        1
    """

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        self._prepared = prepared
        self._index = prepared.index
        self._tokens = tokens
        self._chart = chart
        self.words = [token.text for token in tokens]
        self.start = prepared.index.start

    def begin(self) -> Iterable[Derivation]:
        """Say which edges the agenda starts with.

        Returns:
            Their derivations, from left to right. Unless it is overridden, these are [A -> w •, i, i+1] for
            each word, and [A -> •, i, i] at every position for each empty rule.

        Example:
            >>> import chartwood
            >>> class RightToLeft(chartwood.Strategy):
            ...     def begin(self):
            ...         return reversed(list(super().begin()))
            >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls'\\nV -> 'hunt'")
            >>> list(chartwood.Parser(grammar, RightToLeft).trace("owls hunt"))[0].edge
            'V -> hunt •'
        """
        for position in range(len(self.words) + 1):
            for rule in self._index.by_first.get(None, ()):
                yield self.top_down(rule, position)
            yield from self.scan(position)

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        """Say which edges follow from a new one, besides those that the fundamental rule makes.

        Args:
            edge: An edge, active or passive, that has just entered the chart.

        Returns:
            Their derivations. Unless it is overridden, [B, i, j] gives [A -> B • β, i, j] for every rule
            A -> B β, and an active edge gives nothing.

        Example:
            >>> import chartwood
            >>> class Announcing(chartwood.Strategy):
            ...     def predict(self, edge):
            ...         if edge.needs is None:
            ...             print(edge.category, edge.start, edge.end)
            ...         return super().predict(edge)
            >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls'\\nV -> 'hunt'")
            >>> forest = chartwood.Parser(grammar, Announcing).parse("owls hunt")
            N 0 1
            V 1 2
            S 0 2
        """
        if edge.needs is not None:
            return ()
        return [self.bottom_up(rule, edge) for rule in self.rules_starting_with(edge.category)]

    def admits(self, needs: Symbol | None, position: int) -> bool:
        """Say whether the fundamental rule should make an edge.

        Args:
            needs: The symbol that the edge would need next, or None if it would be passive.
            position: Where it would end.

        Returns:
            True if the edge is to be made. Unless it is overridden, every edge is.

        Example:
            >>> import chartwood
            >>> class NotPastTheEnd(chartwood.Strategy):
            ...     def admits(self, needs, position):
            ...         return needs is None or position < len(self.words)
            >>> grammar = chartwood.Grammar.from_string("S -> N V | N V N\\nN -> 'owls'\\nV -> 'hunt'")
            >>> for strategy in (chartwood.Strategy, NotPastTheEnd):
            ...     print(len(list(chartwood.Parser(grammar, strategy).trace("owls hunt"))), "steps")
            6 steps
            5 steps
        """
        return True

    def rules_of(self, category: Symbol) -> Sequence[Rule]:
        """Look up the rules of a category.

        Args:
            category: A left side, such as an active edge's `needs`. A word has no rules.

        Returns:
            Its rules, without the lexical ones, which `scan` applies.

        Example:
            >>> import chartwood
            >>> class Listing(chartwood.Strategy):
            ...     def begin(self):
            ...         print(*self.rules_of("S"), sep=", ")
            ...         return super().begin()
            >>> grammar = chartwood.Grammar.from_string("S -> N V | V\\nN -> 'owls'\\nV -> 'hunt'")
            >>> forest = chartwood.Parser(grammar, Listing).parse("owls hunt")
            S -> N V, S -> V
        """
        return self._index.by_lhs.get(category, ()) if isinstance(category, str) else ()

    def rules_starting_with(self, symbol: Symbol) -> Sequence[Rule]:
        """Look up the rules whose right side begins with a symbol.

        Args:
            symbol: A category or a word, such as a passive edge's `category`.

        Returns:
            Those rules, without the lexical ones, which `scan` applies.

        Example:
            >>> import chartwood
            >>> class Listing(chartwood.Strategy):
            ...     def begin(self):
            ...         print(*self.rules_starting_with("N"))
            ...         return super().begin()
            >>> grammar = chartwood.Grammar.from_string("S -> N V | V\\nN -> 'owls'\\nV -> 'hunt'")
            >>> forest = chartwood.Parser(grammar, Listing).parse("owls hunt")
            S -> N V
        """
        return self._index.by_first.get(symbol, ())

    def scan(self, position: int) -> list[Derivation]:
        """Build the lexical edges of a word.

        Args:
            position: The position before the word.

        Returns:
            A derivation of [A -> w •, i, i+1] for each lexical rule of the word, and one of the word itself
            if longer rules mention it. At the end of the sentence there are none.

        Example:
            >>> import chartwood
            >>> class Counting(chartwood.Strategy):
            ...     def begin(self):
            ...         print([len(self.scan(position)) for position in range(3)])
            ...         return super().begin()
            >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls' | 'hunt'\\nV -> 'hunt'")
            >>> forest = chartwood.Parser(grammar, Counting).parse("owls hunt")
            [1, 2, 0]
        """
        if not 0 <= position < len(self._tokens):
            return []
        token = self._tokens[position]
        complete = self._prepared.items.complete
        found: list[Derivation] = [
            (Edge(complete(rule.lhs), position, position + 1), rule, None, None) for rule in token.rules
        ]
        if token.word:
            found.append((Edge(complete(token.word), position, position + 1), None, None, None))
        return found

    def bottom_up(self, rule: Rule, passive: Edge) -> Derivation:
        """Start a rule whose first daughter has been found.

        Args:
            rule: A rule A -> B β.
            passive: An edge [B, i, j].

        Returns:
            A derivation of [A -> B • β, i, j].

        Example:
            >>> import chartwood
            >>> class LeaveRoom(chartwood.Strategy):
            ...     def predict(self, edge):
            ...         if edge.needs is None:
            ...             for rule in self.rules_starting_with(edge.category):
            ...                 if edge.end + len(rule.rhs) - 1 <= len(self.words):
            ...                     yield self.bottom_up(rule, edge)
            >>> grammar = chartwood.Grammar.from_string("S -> N V | N V N\\nN -> 'owls'\\nV -> 'hunt'")
            >>> steps = chartwood.Parser(grammar, LeaveRoom).trace("owls hunt")
            >>> [step.edge for step in steps if step.operation == "predict"]
            ['S -> N • V']
        """
        return Edge(self._prepared.items.first(rule).after, passive.start, passive.end), rule, None, passive

    def top_down(self, rule: Rule, position: int) -> Derivation:
        """Start a rule of which nothing has been found yet.

        Args:
            rule: A rule A -> α.
            position: The position i where it is to start.

        Returns:
            A derivation of [A -> • α, i, i].

        Example:
            >>> import chartwood
            >>> class TopDown(chartwood.Strategy):
            ...     def begin(self):
            ...         for rule in self.rules_of(self.start[0]):
            ...             yield self.top_down(rule, 0)
            ...         for position in range(len(self.words)):
            ...             yield from self.scan(position)
            ...
            ...     def predict(self, edge):
            ...         return [self.top_down(rule, edge.end) for rule in self.rules_of(edge.needs)]
            >>> grammar = chartwood.Grammar.from_string("S -> NP V\\nNP -> N\\nN -> 'owls'\\nV -> 'hunt'")
            >>> print(chartwood.Parser(grammar, TopDown).parse("owls hunt").best())
            (S (NP (N owls)) (V hunt))
        """
        return Edge(self._prepared.items.first(rule), position, position), rule, None, None
