// The packed forest, and the basic passes over it. Nothing here touches the page.
//
// A forest is an array of nodes without cycles. Daughters come before their mothers, and the last node is the
// root. A forest with no tree is empty.
//
// A node has a `kind` ("word", "constituent" or "hidden"), a `label`, a `start`, an `end` and `alternatives`.
// An alternative has a log `weight`, the indices of at most two `daughters`, and as `head` the place of the
// daughter that holds the head word. That is null if the head is not known.

// Unpack the lists that forest_data.py writes.
function readForest({ nodes, weights }) {
  return nodes.map(([kind, label, start, end, details, alternatives]) => ({
    kind,
    label,
    start,
    end,
    key: kind === "constituent" ? keyOf({ label, start, end }) : null,
    text: label,
    ...details,
    alternatives: alternatives.map(([index, head, ...daughters]) => ({
      weight: weights[index],
      head,
      daughters,
    })),
  }));
}

// The log of a sum, from the logs of its two terms.
function logAdd(one, other) {
  const high = Math.max(one, other);
  if (high === -Infinity) return high;
  return high + Math.log1p(Math.exp(Math.min(one, other) - high));
}

// A "mass" measures a set of trees: it has their exact `count`, and the `log` of their summed weight.
const NO_TREES = { count: 0n, log: -Infinity };
const oneTree = (log) => ({ count: 1n, log });
const plus = (one, other) => ({ count: one.count + other.count, log: logAdd(one.log, other.log) });
const times = (one, other) => ({ count: one.count * other.count, log: one.log + other.log });

// The share that one mass has of another. It is 0 only if there is no tree, however unlikely the trees are.
function shareOf(mass, total) {
  if (!mass.count) return 0;
  return Math.max(Math.exp(mass.log - total.log), Number.MIN_VALUE);
}

// The mass of the trees below each node.
function insideMasses(forest) {
  const inside = [];
  for (const node of forest) {
    let sum = NO_TREES;
    for (const { weight, daughters } of node.alternatives) {
      const masses = daughters.map((daughter) => inside[daughter]);
      sum = plus(sum, masses.reduce(times, oneTree(weight)));
    }
    inside.push(sum);
  }
  return inside;
}

// Keep only the nodes that the root reaches, and number them anew.
function reachablePart(forest) {
  const reached = new Set([forest.length - 1]);
  // A loop over a set also visits what is added to it meanwhile.
  for (const index of reached) {
    for (const { daughters } of forest[index].alternatives) {
      for (const daughter of daughters) reached.add(daughter);
    }
  }
  const order = [...reached].sort((one, other) => one - other);
  const newIndex = new Map(order.map((index, place) => [index, place]));
  const renumbered = (alternative) => ({
    ...alternative,
    daughters: alternative.daughters.map((daughter) => newIndex.get(daughter)),
  });
  return order.map((index) => ({
    ...forest[index],
    alternatives: forest[index].alternatives.map(renumbered),
  }));
}

// A "derivation" is one tree in the forest's own nodes. It has a `node`, the `alternative` that it takes,
// the derivations `below` that, and its log weight as `score`.
function derive(node, alternative, below) {
  const score = below.reduce((sum, daughter) => sum + daughter.score, alternative.weight);
  return { node, alternative, below, score };
}

// The k best derivations of the root, by algorithm 2 of Huang and Chiang (2005).
function kBest(forest, k) {
  const best = [];
  for (const node of forest) best.push(kBestOfNode(node, best, k));
  return best.at(-1) ?? [];
}

// `best` has the ranked derivations of the node's daughters. A candidate takes one rank from each daughter.
function kBestOfNode(node, best, k) {
  function candidate(alternative, ranks) {
    const below = alternative.daughters.map((daughter, place) => best[daughter][ranks[place]]);
    return { ...derive(node, alternative, below), ranks };
  }

  const queue = node.alternatives.map((alternative) =>
    candidate(alternative, alternative.daughters.map(() => 0))
  );
  queue.sort((one, other) => other.score - one.score);
  const found = [];
  while (queue.length && found.length < k) {
    found.push(queue.shift());
    const { alternative, ranks } = found.at(-1);
    // A rank is raised only while all later ranks are 0. That reaches each combination exactly once.
    for (let place = ranks.length - 1; place >= 0; place--) {
      if (ranks[place] + 1 < best[alternative.daughters[place]].length) {
        const next = candidate(alternative, ranks.with(place, ranks[place] + 1));
        const firstWorse = queue.findIndex((waiting) => waiting.score < next.score);
        queue.splice(firstWorse < 0 ? queue.length : firstWorse, 0, next);
      }
      if (ranks[place] > 0) break;
    }
  }
  return found;
}

// The forest that holds just one derivation. A tree may be very deep, so this does not recurse.
function asForest(derivation) {
  const topDown = [derivation];
  for (const part of topDown) topDown.push(...part.below);
  const bottomUp = topDown.reverse();
  // An empty constituent may stand in a tree twice. Either copy then serves for both.
  const indexOf = new Map();
  return bottomUp.map((part, index) => {
    const daughters = part.below.map((daughter) => indexOf.get(daughter));
    indexOf.set(part, index);
    return { ...part.node, alternatives: [{ ...part.alternative, daughters }] };
  });
}

// A derivation's tree as a list of "parts" in reading order, like the symbols of its brackets: each word,
// each constituent where it opens, and CLOSE where it ends. Hidden nodes are left out.
const CLOSE = { kind: "close" };

function flatten(derivation) {
  const parts = [];
  const stack = [derivation];
  while (stack.length) {
    const top = stack.pop();
    if (top === CLOSE) {
      parts.push(CLOSE);
      continue;
    }
    if (top.node.kind !== "hidden") parts.push(top.node);
    if (top.node.kind === "constituent") stack.push(CLOSE);
    stack.push(...top.below.toReversed());
  }
  return parts;
}
