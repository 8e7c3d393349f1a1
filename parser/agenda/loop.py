"""The agenda engine: the generalized chart parser (Kay 1980), with ambiguity packing."""

from chartwood.parser.agenda.agendas import Agenda
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import fundamental_rule
from chartwood.parser.agenda.strategy import Strategy


def run(chart: EdgeChart, agenda: Agenda, strategy: Strategy, steps: int) -> int:
    """Take up to `steps` edges off the agenda, and return how many there were.

    The agenda starts with `strategy.begin()`: the lexical edges of each word.
    """
    admits, predict, derivations = strategy.admits, strategy.predict, chart.derivations
    for step in range(steps):
        if not agenda:
            return step
        derivation = agenda.pop()
        edge = derivation[0]

        # Pack: whatever follows from an equal edge has followed already.
        ways = derivations.setdefault(edge, [])
        ways.append(derivation)
        if len(ways) > 1:
            continue

        # The fundamental rule, with every adjacent edge that fits. If two items have one of their `bits` in
        # common, their features clash. Without features, all `bits` are 0.
        item, start, end = edge
        if item.needs is None:
            chart.passive[start][item.category].append(edge)
            for active in chart.active[start].get(item.category, ()):
                if not active.item.bits & item.bits and admits(active.item.after.needs, end):
                    agenda.extend([fundamental_rule(active, edge)])
        else:
            chart.active[end][item.needs].append(edge)
            for passive in chart.passive[end].get(item.needs, ()):
                if not item.bits & passive.item.bits and admits(item.after.needs, passive.end):
                    agenda.extend([fundamental_rule(edge, passive)])

        if predicted := predict(edge):
            agenda.extend(predicted)
    return steps
