// Drawing a tree as SVG. The layout is that of forest/tree/tree_layout.py: each subtree has a strip of its own,
// and a branch bends just below its mother, so that no branch meets another or a label.
//
// A tree comes as its "parts" in reading order: a word, a constituent as it opens, and null as one closes.
// A node may have `features` to stand under its label, or a `text` to stand in its place.
// The colours are attributes, so that a saved tree has them too. On a page, the style sheet overrides them.

const TREE_FONT = "Helvetica, Arial, sans-serif";
const TREE_INK = "#1a1a1a";
const LABEL_SIZE = 14;
const LABEL_HEIGHT = 20;
const FEATURE_SIZE = 10.5;
const FEATURE_HEIGHT = 12;
const FEATURE_LINE = 13; // characters; features share a line up to this length
const MOST_FEATURE_LINES = 4;
const LONGEST_FEATURE = 24;
const LARGE_TREE = 90; // parts; a tree with more has shorter branches, or it would be too high

const treeRuler = document.createElement("canvas").getContext("2d");
treeRuler.font = `${LABEL_SIZE}px ${TREE_FONT}`;

function textWidth(text, size) {
  return (treeRuler.measureText(text).width * size) / LABEL_SIZE;
}

// Pack a node's features into the few short lines that stand under its label.
function featureLines(features = []) {
  const lines = [];
  // A nested structure may be broken after any of its commas.
  for (const feature of features.flatMap((each) => each.split(/(?<=,)/))) {
    const text = feature.length > LONGEST_FEATURE ? `${feature.slice(0, LONGEST_FEATURE - 1)}…` : feature;
    if (lines.length && lines.at(-1).length + text.length < FEATURE_LINE) {
      lines.push(`${lines.pop()} ${text}`);
    } else lines.push(text);
  }
  if (lines.length > MOST_FEATURE_LINES) return [...lines.slice(0, MOST_FEATURE_LINES - 1), "…"];
  return lines;
}

// Make a box for each node, daughters before their mother. The words are on level 0.
function measuredBoxes(parts) {
  const boxes = [];
  const open = [];
  for (const part of parts) {
    if (part?.kind === "constituent") {
      open.push({ node: part, daughters: [] });
      continue;
    }
    const box = part ? { node: part, daughters: [] } : open.pop();
    box.text = box.node.text ?? box.node.label;
    box.lines = featureLines(box.node.features);
    const widths = box.lines.map((line) => textWidth(line, FEATURE_SIZE));
    box.width = Math.max(textWidth(box.text, LABEL_SIZE), ...widths) + 10;
    box.height = LABEL_HEIGHT + box.lines.length * FEATURE_HEIGHT;
    box.daughtersWidth = box.daughters.reduce((sum, daughter) => sum + daughter.strip, 0);
    box.strip = Math.max(box.width, box.daughtersWidth);
    const levelBelow = box.daughters.reduce((highest, daughter) => Math.max(highest, daughter.level), 0);
    box.level = box.node.kind === "word" ? 0 : levelBelow + 1;
    box.mother = open.at(-1);
    box.mother?.daughters.push(box);
    boxes.push(box);
  }
  return boxes;
}

// Give each box the `x` of its middle: above its daughters, as far as its strip allows.
function placeAcross(boxes) {
  boxes.at(-1).left = 0;
  for (const box of boxes.toReversed()) {
    let left = box.left + (box.strip - box.daughtersWidth) / 2;
    for (const daughter of box.daughters) {
      daughter.left = left;
      left += daughter.strip;
    }
  }
  for (const box of boxes) {
    const { daughters, left, strip, width } = box;
    const wanted = daughters.length ? (daughters[0].x + daughters.at(-1).x) / 2 : left + strip / 2;
    box.x = Math.min(Math.max(wanted, left + width / 2), left + strip - width / 2);
  }
}

// Give each box its `top`, and the height at which its branches `bend`. Return the height of the tree.
function placeDown(boxes, branchHeight) {
  const levels = Map.groupBy(boxes, (box) => box.level);
  let top = 4;
  for (let level = boxes.at(-1).level; level >= 0; level -= 1) {
    const members = levels.get(level) ?? [];
    const nextTop = top + members.reduce((most, box) => Math.max(most, box.height), 0) + branchHeight;
    for (const box of members) Object.assign(box, { top, bend: nextTop });
    top = nextTop;
  }
  return top - branchHeight + 4;
}

function branchView(mother, daughter) {
  const points = [
    [mother.x, mother.top + mother.height],
    [daughter.x, mother.bend],
    [daughter.x, daughter.top],
  ];
  return makeSvg("polyline", { points: points.join(" "), fill: "none", stroke: TREE_INK });
}

function nodeView({ node, text, lines, x, top, width, height }, isMarked) {
  const outline = {
    x: x - width / 2 + 2,
    y: top,
    width: width - 4,
    height,
    rx: 5,
    fill: "#fff",
    "fill-opacity": 0,
  };
  if (isMarked) Object.assign(outline, { fill: "#ffe2b3", "fill-opacity": 1, stroke: "#8a4200" });
  const label = {
    x,
    y: top + 15,
    class: node.kind,
    "font-style": node.kind === "word" ? "italic" : "normal",
  };
  const labelView = makeSvg("text", label, text);
  Object.assign(labelView.dataset, { label: node.label, start: node.start, end: node.end });
  const features = lines.map((line, index) => {
    const y = top + LABEL_HEIGHT + (index + 0.7) * FEATURE_HEIGHT;
    return makeSvg("text", { x, y, class: "features", "font-size": FEATURE_SIZE, fill: "#595959" }, line);
  });
  const view = makeSvg(
    "g",
    { class: "node" },
    makeSvg("rect", outline),
    labelView,
    features,
  );
  view.classList.toggle("differs", isMarked);
  return view;
}

// Return the `svg`, and its `boxes`. Each box has its `node`, `mother`, `daughters` and `view`.
function treePicture({ parts, brackets, readsFromRight }, isMarked) {
  const boxes = measuredBoxes(parts);
  placeAcross(boxes);
  if (readsFromRight) {
    for (const box of boxes) box.x = boxes.at(-1).strip - box.x;
  }
  const height = placeDown(boxes, parts.length > LARGE_TREE ? 9 : 15);
  const svg = makeSvg("svg", {
    viewBox: `0 0 ${boxes.at(-1).strip} ${height}`,
    role: "img",
    class: "tree",
    "aria-label": brackets,
    "font-family": TREE_FONT,
    "font-size": LABEL_SIZE,
    "text-anchor": "middle",
    fill: TREE_INK,
  });
  for (const box of boxes) {
    for (const daughter of box.daughters) svg.append(branchView(box, daughter));
    box.view = nodeView(box, box.node.kind === "constituent" && isMarked(box.node));
    svg.append(box.view);
  }
  return { svg, boxes };
}

// Say below the trees what their labels stand for. An entry is a label and its meaning.
function fillLegend(entries) {
  const entryView = ([label, meaning]) => make("div", {}, make("dt", {}, label), make("dd", {}, meaning));
  $("legend").replaceChildren(...entries.map(entryView));
}

function asSvgFile(svg) {
  const { width, height } = svg.viewBox.baseVal;
  return new XMLSerializer().serializeToString(fill(svg, { width, height }, []));
}
