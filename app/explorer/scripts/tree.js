// Drawing one tree, as forest/tree/tree_layout.py does.
//
// Each word and constituent has a "spot". Each subtree has a vertical "strip" of its own, and a branch bends
// one level below its mother, so that no branch meets another or a label.

const TREE_FONT = "Helvetica, Arial, sans-serif";
const TREE_FONT_SIZE = 14;
const LABEL_PADDING = 10;
const ABOVE_BASELINE = 16; // where a branch ends, over a label
const BELOW_BASELINE = 6; // where one starts, under a label
// The colours are attributes, so that a saved tree has them too. On the page, the style sheet overrides them.
const INK = "#1a1a1a";
const MARK_STYLE = { fill: "#ffe2b3", stroke: "#8a4200" };

const textRuler = document.createElement("canvas").getContext("2d");
textRuler.font = `${TREE_FONT_SIZE}px ${TREE_FONT}`;

// The keys of a tree's constituents. A tree is given as the parts that `flatten` makes.
function constituentsOf(parts) {
  return new Set(parts.filter((part) => part.kind === "constituent").map((part) => part.key));
}

// Return a tree as an SVG element. Constituents that the tree `comparedWith` lacks are shaded.
function treeView(parts, comparedWith, readsFromRight) {
  const spots = spotsOf(parts);
  const root = spots.at(-1);
  const levelHeight = parts.length > 90 ? 29 : 36; // A long sentence's tree is deep, and must still fit.
  placeSpots(spots, levelHeight);
  if (readsFromRight) {
    for (const spot of spots) spot.x = root.stripWidth - spot.x;
  }

  const svg = makeSvg("svg", {
    viewBox: `0 0 ${root.stripWidth} ${root.level * levelHeight + 30}`,
    class: "tree",
    role: "img",
    "aria-label": asBrackets(parts),
    "font-family": TREE_FONT,
    "font-size": TREE_FONT_SIZE,
    "text-anchor": "middle",
    fill: INK,
  });
  const shared = constituentsOf(comparedWith);
  for (const spot of spots) {
    for (const daughter of spot.daughters) svg.append(branchView(spot, daughter, levelHeight));
    if (spot.node.kind === "constituent" && !shared.has(spot.node.key)) svg.append(shadingView(spot));
    svg.append(labelView(spot));
  }
  return svg;
}

// Make the spots, daughters before mothers, each with its widths and its level above the words.
function spotsOf(parts) {
  const spots = [];
  const open = []; // the constituents that have begun and not yet ended
  for (const part of parts) {
    if (part.kind === "constituent") {
      open.push({ node: part, daughters: [] });
      continue;
    }
    const spot = part === CLOSE ? open.pop() : { node: part, daughters: [] };
    spot.labelWidth = textRuler.measureText(spot.node.text).width + LABEL_PADDING;
    spot.daughtersWidth = spot.daughters.reduce((sum, daughter) => sum + daughter.stripWidth, 0);
    spot.stripWidth = Math.max(spot.labelWidth, spot.daughtersWidth);
    const highestDaughter = spot.daughters.reduce((highest, daughter) => Math.max(highest, daughter.level), 0);
    spot.level = part === CLOSE ? highestDaughter + 1 : 0;
    open.at(-1)?.daughters.push(spot);
    spots.push(spot);
  }
  return spots;
}

// Give each spot the x of its middle and the y of its baseline.
function placeSpots(spots, levelHeight) {
  const root = spots.at(-1);
  // From the top down, the daughters' strips are centred together in their mother's.
  root.left = 0;
  for (const spot of spots.toReversed()) {
    let left = spot.left + (spot.stripWidth - spot.daughtersWidth) / 2;
    for (const daughter of spot.daughters) {
      daughter.left = left;
      left += daughter.stripWidth;
    }
  }
  // From the bottom up, each label goes over the middle of its daughters, but stays within its strip.
  for (const spot of spots) {
    const { daughters, left, stripWidth, labelWidth } = spot;
    const middle = daughters.length ? (daughters[0].x + daughters.at(-1).x) / 2 : left + stripWidth / 2;
    spot.x = clamp(middle, left + labelWidth / 2, left + stripWidth - labelWidth / 2);
    spot.y = (root.level - spot.level) * levelHeight + 20;
  }
}

function branchView(mother, daughter, levelHeight) {
  const points = [
    [mother.x, mother.y + BELOW_BASELINE],
    [daughter.x, mother.y + levelHeight - ABOVE_BASELINE],
    [daughter.x, daughter.y - ABOVE_BASELINE],
  ];
  return makeSvg("polyline", { points: points.join(" "), fill: "none", stroke: INK });
}

function shadingView({ x, y, labelWidth }) {
  const width = labelWidth - 4;
  return makeSvg("rect", { x: x - width / 2, y: y - 15, width, height: 20, rx: 5, ...MARK_STYLE });
}

// The data attributes say which node a label stands for, and by which rule it is built.
function labelView({ node, daughters, x, y }) {
  const fontStyle = node.kind === "word" ? "italic" : "normal";
  const view = makeSvg("text", { x, y, class: node.kind, "font-style": fontStyle }, node.text);
  Object.assign(view.dataset, { label: node.label, start: node.start, end: node.end });
  if (node.kind === "constituent") {
    view.dataset.daughters = JSON.stringify(daughters.map((daughter) => [daughter.node.kind, daughter.node.label]));
  }
  return view;
}
