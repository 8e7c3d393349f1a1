// The passes over the packed forest. Nothing here touches the page.
// A forest is an array of nodes without cycles, daughters before mothers; the last is the root.
// A node has a kind, label, start, end and alternatives; an alternative has a log weight and daughters.

const keyOf = ({ label, start, end }) => `${label}:${start}-${end}`;

function logAdd(a, b) {
  const high = Math.max(a, b);
  return high === -Infinity ? high : high + Math.log1p(Math.exp(Math.min(a, b) - high));
}

// A mass is a set of trees: how many, and the log of their summed weight.
const NONE = { count: 0n, log: -Infinity };
const single = (log) => ({ count: 1n, log });
const plus = (a, b) => ({ count: a.count + b.count, log: logAdd(a.log, b.log) });
const times = (a, b) => ({ count: a.count * b.count, log: a.log + b.log });

function readForest({ nodes, weights }) {
  return nodes.map(([kind, label, start, end, alternatives, features]) => ({
    kind, label, start, end, text: features ?? label,
    key: kind === "constituent" ? keyOf({ label, start, end }) : null,
    alternatives: alternatives.map(([weight, ...daughters]) => ({ weight: weights[weight], daughters })),
  }));
}

// The nodes that take part in some tree of `root`, numbered anew. Empty if there is no tree.
function trim(nodes, root) {
  const live = [];
  for (const node of nodes) live.push(node.alternatives.filter((a) => a.daughters.every((d) => live[d].length)));
  const reached = new Set(live[root].length ? [root] : []);
  for (const at of reached) for (const { daughters } of live[at]) for (const d of daughters) reached.add(d);
  const order = [...reached].sort((a, b) => a - b);
  const number = new Map(order.map((at, index) => [at, index]));
  return order.map((at) => ({
    ...nodes[at],
    alternatives: live[at].map(({ weight, daughters }) => ({ weight, daughters: daughters.map((d) => number.get(d)) })),
  }));
}

function reject(forest, span) {
  const key = keyOf(span);
  return trim(forest.map((node) => (node.key === key ? { ...node, alternatives: [] } : node)), forest.length - 1);
}

// Each node around the span gets a copy with just the trees that have the constituent.
// The span is never empty, so at most one daughter of an alternative can hold it.
function keep(forest, span) {
  const key = keyOf(span), nodes = [...forest], having = new Map();
  forest.forEach((node, at) => {
    if (node.start > span.start || node.end < span.end) return;
    if (node.key === key) return void having.set(at, at);
    const alternatives = node.alternatives
      .filter(({ daughters }) => daughters.some((d) => having.has(d)))
      .map(({ weight, daughters }) => ({ weight, daughters: daughters.map((d) => having.get(d) ?? d) }));
    having.set(at, nodes.push({ ...node, alternatives }) - 1);
  });
  return trim(nodes, having.get(forest.length - 1));
}

function narrow(forest, constraints) {
  for (const { span, kept } of constraints) if (forest.length) forest = (kept ? keep : reject)(forest, span);
  return forest;
}

function insideOutside(forest) {
  const inside = [], outside = forest.map(() => NONE), byKey = new Map();
  const product = (weight, daughters) => daughters.reduce((mass, d) => times(mass, inside[d]), single(weight));
  forest.forEach((node, at) => {
    inside.push(node.alternatives.reduce((mass, a) => plus(mass, product(a.weight, a.daughters)), NONE));
    if (node.key) byKey.set(node.key, [...(byKey.get(node.key) ?? []), at]);
  });
  if (forest.length) outside[forest.length - 1] = single(0);
  for (let at = forest.length - 1; at >= 0; at--) {
    for (const { weight, daughters } of forest[at].alternatives) {
      daughters.forEach((d, place) => {
        const sisters = daughters.filter((_, other) => other !== place);
        outside[d] = plus(outside[d], times(outside[at], product(weight, sisters)));
      });
    }
  }
  return { forest, inside, outside, byKey, total: inside.at(-1) ?? NONE };
}

function massOfConstituent(passes, span) {
  // A tree can have an empty constituent many times, so adding up its nodes would count that tree again.
  if (span.start === span.end) return without(passes.total, massOfNone(passes, [span]));
  const { inside, outside, byKey } = passes;
  return (byKey.get(keyOf(span)) ?? []).reduce((mass, at) => plus(mass, times(inside[at], outside[at])), NONE);
}

// The trees that have none of these constituents, of which no tree has two.
function massOfNone(passes, spans) {
  if (spans.some(({ start, end }) => start === end)) return insideOutside(narrow(passes.forest, spans.map((span) => ({ span, kept: false })))).total;
  return without(passes.total, spans.map((span) => massOfConstituent(passes, span)).reduce(plus, NONE));
}

function without(total, some) {
  const count = total.count - some.count, rest = -Math.expm1(some.log - total.log);
  // A tree with a label twice in one unary chain is counted twice, so the count cannot say that none is left.
  if (!(rest > 1e-12) && count <= 0n) return NONE;
  return { count: count > 0n ? count : 1n, log: total.log + Math.log(Math.max(rest, 1e-12)) };
}

// The k best derivations, each with its score, its node and the derivations of its daughters.
function kBest(forest, k) {
  const best = [];
  for (const node of forest) {
    const derive = (alternative, ranks) => {
      const below = alternative.daughters.map((d, place) => best[d][ranks[place]]);
      return { node, alternative, ranks, below, score: below.reduce((sum, d) => sum + d.score, alternative.weight) };
    };
    const offers = node.alternatives.map((a) => derive(a, a.daughters.map(() => 0))).sort((a, b) => b.score - a.score).slice(0, k);
    const found = [];
    while (offers.length && found.length < k) {
      const { alternative, ranks } = found[found.push(offers.shift()) - 1];
      // Raising a rank only where all later ones are 0 reaches each neighbour exactly once.
      for (let place = ranks.length - 1; place >= 0; place--) {
        if (ranks[place] + 1 < best[alternative.daughters[place]].length) {
          const next = derive(alternative, ranks.map((rank, other) => rank + (other === place)));
          const worse = offers.findIndex((offer) => offer.score < next.score);
          offers.splice(worse < 0 ? offers.length : worse, 0, next);
        }
        if (ranks[place]) break;
      }
    }
    best.push(found);
  }
  return best.at(-1) ?? [];
}

// A derivation's tree in reading order: a word or a constituent as it opens, and null as one closes.
function flatten(derivation) {
  const parts = [], stack = [derivation];
  while (stack.length) {
    const top = stack.pop();
    if (top?.node.kind !== "hidden") parts.push(top && top.node);
    if (top?.node.key) stack.push(null);
    if (top) stack.push(...[...top.below].reverse());
  }
  return parts;
}
