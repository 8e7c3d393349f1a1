// Measuring and keeping the trees of which a claim is true. Nothing here touches the page.
//
// A "claim" is a constraint: that a word has a certain host, that it has a certain class, or that there is a
// certain constituent. Its `kind` is "host", "class" or "phrase", and its `text` is what --require takes.
//
// A claim is tested on all trees at once by a "checker", which gives each node a state from the bottom up, as
// forest/passes/word_narrowing.py does. A checker has three parts:
//   concerns(node)                    is false if all the node's trees have the state NOTHING;
//   step(node, alternative, states)   gives the node's state from those of its daughters;
//   goal                              is the root's state in the trees of which the claim is true.

const NOTHING = "nothing";
const FOUND = "found";

const phraseClaim = (span) => ({ kind: "phrase", text: keyOf(span), ...span });
const covers = (node, position) => node.start <= position && position < node.end;

function checkerOf(claim) {
  if (claim.kind === "host") return hostChecker(claim);
  if (claim.kind === "class") return classChecker(claim);
  return phraseChecker(claim);
}

function phraseChecker({ text, start, end }) {
  return {
    concerns: (node) => node.start <= start && end <= node.end,
    step: (node, _, states) => (node.key === text || states.includes(FOUND) ? FOUND : NOTHING),
    goal: FOUND,
  };
}

// A word's class is that of its tag, which is the lowest constituent above it, if that holds no other word.
function classChecker({ word, wordClass }) {
  const UNTAGGED = "untagged";

  function step(node, _, states) {
    if (node.kind === "word") return UNTAGGED;
    if (states.includes(FOUND)) return FOUND;
    if (!states.includes(UNTAGGED) || node.end - node.start > 1) return NOTHING;
    if (node.kind === "hidden") return UNTAGGED;
    return node.wordClass === wordClass || node.label === wordClass ? FOUND : NOTHING;
  }

  return { concerns: (node) => covers(node, word), step, goal: FOUND };
}

// A word goes with the head of the phrase in which it stops being the head itself. A long phrase is built in
// pieces, so the word may have to wait until that phrase is whole. A `host` of null means that it heads all.
function hostChecker({ word, host }) {
  const WORD_HEADS = "the word is the head";
  const HOST_HEADS = "the host is the head";
  const WAITING = "the word waits";
  const WAITING_AT_HOST = "the word waits, and so far the host is the head";

  function step(node, { head }, states) {
    if (node.kind === "word") return node.start === word ? WORD_HEADS : HOST_HEADS;
    if (states.includes(FOUND)) return FOUND;
    if (states[head] === WORD_HEADS) return WORD_HEADS;
    const hostHeads = states[head] === HOST_HEADS || states[head] === WAITING_AT_HOST;
    const isWaiting = states.some((state) =>
      state === WORD_HEADS || state === WAITING || state === WAITING_AT_HOST
    );
    if (isWaiting && node.isPiece) return hostHeads ? WAITING_AT_HOST : WAITING;
    if (isWaiting) return hostHeads ? FOUND : NOTHING;
    return hostHeads ? HOST_HEADS : NOTHING;
  }

  return {
    concerns: (node) => covers(node, word) || (host !== null && covers(node, host)),
    step,
    goal: host === null ? WORD_HEADS : FOUND,
  };
}

// Call `visit` for each way to build a node: each alternative, with each choice of states for its daughters.
// `tables` maps each daughter's states to some value. `visit` gets the node's state, the alternative, and the
// daughters' values.
function forEachWay(node, checker, tables, visit) {
  for (const alternative of node.alternatives) {
    const take = (states, values) => visit(checker.step(node, alternative, states), alternative, values);
    const [left, right] = alternative.daughters.map((daughter) => tables[daughter]);
    if (!left) take([], []);
    for (const [leftState, leftValue] of left ?? []) {
      if (!right) take([leftState], [leftValue]);
      for (const [rightState, rightValue] of right ?? []) {
        take([leftState, rightState], [leftValue, rightValue]);
      }
    }
  }
}

// The mass of the trees of which the claim is true or, if `isTrue` is false, of the others.
// `inside` are the forest's inside masses.
function massWhere(forest, inside, claim, isTrue) {
  const checker = checkerOf(claim);
  const tables = []; // for each node, the mass of its trees in each state
  forest.forEach((node, index) => {
    const masses = new Map();
    if (checker.concerns(node)) {
      forEachWay(node, checker, tables, (state, { weight }, below) => {
        masses.set(state, plus(masses.get(state) ?? NO_TREES, below.reduce(times, oneTree(weight))));
      });
    } else {
      masses.set(NOTHING, inside[index]);
    }
    tables.push(masses);
  });
  return valuesAtRoot(tables, checker, isTrue).reduce(plus, NO_TREES);
}

// The forest of the trees of which the claim is true or, if `isTrue` is false, of the others.
// Each node that the claim concerns gets a copy for each of its states.
function narrow(forest, claim, isTrue) {
  const checker = checkerOf(claim);
  const nodes = [...forest];
  const tables = []; // for each node, the index in `nodes` of its copy in each state
  forest.forEach((node, index) => {
    const copies = new Map();
    if (checker.concerns(node)) {
      forEachWay(node, checker, tables, (state, alternative, daughters) => {
        if (!copies.has(state)) {
          copies.set(state, nodes.length);
          nodes.push({ ...node, alternatives: [] });
        }
        nodes[copies.get(state)].alternatives.push({ ...alternative, daughters });
      });
    } else {
      copies.set(NOTHING, index);
    }
    tables.push(copies);
  });
  const roots = valuesAtRoot(tables, checker, isTrue).map((index) => nodes[index]);
  if (!roots.length) return [];
  nodes.push({ ...roots[0], alternatives: roots.flatMap((root) => root.alternatives) });
  return reachablePart(nodes);
}

function valuesAtRoot(tables, checker, isTrue) {
  const entries = [...(tables.at(-1) ?? [])];
  return entries.filter(([state]) => (state === checker.goal) === isTrue).map(([, value]) => value);
}

// Whether one tree gives an answer, which affirms or denies a claim.
function givesAnswer(derivation, { claim, affirms }) {
  const forest = asForest(derivation);
  return narrow(forest, claim, affirms).length > 0;
}
