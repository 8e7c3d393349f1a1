// The likeliest readings of a large forest, as in forest/explain/readings.py. Nothing here touches the page.
//
// A "reading" is all the trees that have the same phrases, tags and unary chains aside. A "phrase" is a
// constituent with two or more daughters that have words.
//
// Each phrase, together with all phrases inside it, gets a number. The "outline" of a subtree lists the
// numbers of its topmost phrases, as in "12,7,". Trees are the same reading if their outlines are equal.

// Return the k likeliest readings, each with the `log` of its trees' summed weight and its `best` derivation.
function likeliestReadings(forest, k) {
  if (!forest.length) return [];
  const phrases = phraseNumbering();
  // A beam search finds the candidates, but it may drop some of their trees. A second pass adds up all.
  const candidates = rootEntries(forest, phrases, 2 * k + 4, () => true).map((entry) => entry.outline);
  const wanted = phrases.outlinesWithin(candidates);
  const summed = rootEntries(forest, phrases, Infinity, (outline) => wanted.has(outline));
  return summed.filter((entry) => candidates.includes(entry.outline)).slice(0, k);
}

function phraseNumbering() {
  const numbers = new Map();
  const contents = []; // for each number, the outline of the phrase's daughters

  // The outline of a phrase whose daughters have the outline `inner`.
  function outlineOf(node, inner) {
    const description = `${node.key} ${inner}`;
    if (!numbers.has(description)) {
      numbers.set(description, contents.length);
      contents.push(inner);
    }
    return `${numbers.get(description)},`;
  }

  // All outlines that a subtree can have in a tree with one of these outlines.
  function outlinesWithin(outlines) {
    const found = new Set([""]);
    const todo = new Set(outlines);
    for (const outline of todo) {
      const row = outline.split(",").slice(0, -1);
      row.forEach((number, first) => {
        todo.add(contents[number]);
        for (let last = first; last < row.length; last++) {
          found.add(`${row.slice(first, last + 1).join(",")},`);
        }
      });
    }
    return found;
  }

  return { outlineOf, outlinesWithin };
}

// Give each node a list of entries, the likeliest first, and return the root's. An entry sums up the node's
// trees that agree in their `outline`, and in their `width`: how many daughters with words they hand to the
// phrase above, up to 2. A node keeps at most `beam` entries, and only those whose outline `isWanted`.
function rootEntries(forest, phrases, beam, isWanted) {
  const lists = [];
  for (const node of forest) {
    const entries = new Map();
    for (const alternative of node.alternatives) {
      for (const below of combinations(alternative.daughters.map((daughter) => lists[daughter]), beam)) {
        const entry = entryOver(node, alternative, below, phrases);
        if (isWanted(entry.outline)) addEntry(entries, entry);
      }
    }
    lists.push([...entries.values()].sort(likelierFirst).slice(0, beam));
  }
  return lists.at(-1);
}

function likelierFirst(one, other) {
  const isTie = Math.abs(one.log - other.log) < 1e-9;
  return isTie ? other.best.score - one.best.score : other.log - one.log;
}

// The ways to take one entry from each daughter. The pair of ranks i and j has i * j pairs that are at least
// as likely, so the beam bounds that product.
function combinations([left, right], beam) {
  if (!left) return [[]];
  if (!right) return left.map((entry) => [entry]);
  return left.flatMap((entry, rank) => right.slice(0, beam / (rank + 1)).map((other) => [entry, other]));
}

function entryOver(node, alternative, below, phrases) {
  let outline = "";
  let width = node.kind === "word" ? 1 : 0;
  let log = alternative.weight;
  for (const entry of below) {
    outline += entry.outline;
    width = Math.min(width + entry.width, 2);
    log += entry.log;
  }
  if (node.kind === "constituent" && width === 2) {
    outline = phrases.outlineOf(node, outline);
    width = 1;
  }
  return { outline, width, log, best: derive(node, alternative, below.map((entry) => entry.best)) };
}

function addEntry(entries, entry) {
  const key = `${entry.width} ${entry.outline}`;
  const known = entries.get(key);
  if (!known) {
    entries.set(key, entry);
    return;
  }
  known.log = logAdd(known.log, entry.log);
  if (entry.best.score > known.best.score) known.best = entry.best;
}
