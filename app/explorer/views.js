// Turning numbers and trees into elements. Users' text only ever becomes text nodes.

const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}
const make = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const makeSvg = (tag, attributes, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function button(attributes, action, ...children) {
  const element = make("button", { type: "button", ...attributes }, ...children);
  element.addEventListener("click", action);
  return element;
}

function onResize(element, action, signal) {
  const observer = new ResizeObserver(action);
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

function countText(count) {
  const digits = String(count);
  return digits.length <= 12 ? count.toLocaleString("en") : `${digits[0]}.${digits.slice(1, 3)}e${digits.length - 1}`;
}

const counted = (count, noun) => `${countText(count)} ${noun}${count == 1 ? "" : "s"}`;

// Only a certainty is 100%, and only an impossibility 0%.
function percent(mass, total) {
  const share = mass.count ? Math.exp(mass.log - total.log) : 0;
  if (mass.count && share < 0.0005) return "<0.1%";
  if (mass.count < total.count && share >= 0.9995) return ">99.9%";
  return `${+(100 * Math.min(share, 1)).toFixed(1)}%`;
}

const excerpt = (words) => (words.length <= 7 ? words : [...words.slice(0, 3), "…", ...words.slice(-3)]).join(" ");

// Brackets, with the constituents marked that are not among the `usual` ones.
function bracketView(parts, usual) {
  const view = make("span"), open = [];
  parts.forEach((node, at) => {
    if (node === null) return view.append(open.pop() ? make("mark", {}, ")") : ")");
    if (at) view.append(" ");
    if (node.kind === "word") return view.append(make("b", {}, node.label));
    open.push(!usual.has(node.key));
    view.append(open.at(-1) ? make("mark", {}, `(${node.label}`) : `(${node.label}`);
  });
  return view;
}

// As forest/tree/tree_layout.py: each subtree has a strip of its own, and a branch bends one level below its
// mother, so none meets another or a label. The styles are attributes, so that the picture can be taken away.
function treeView(parts, usual) {
  // A long sentence's tree is deep, and must still fit above the questions.
  const LEVEL = parts.length > 90 ? 29 : 36, FONT = "Helvetica, Arial, sans-serif", ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `14px ${FONT}`;
  const spots = [], open = [{ below: [] }];
  for (const node of parts) {
    if (node?.key) {
      open.push({ node, below: [] });
      continue;
    }
    const spot = node ? { node, below: [] } : open.pop();
    spot.size = ruler.measureText(spot.node.text).width + 10;
    spot.inner = spot.below.reduce((sum, daughter) => sum + daughter.strip, 0);
    spot.strip = Math.max(spot.size, spot.inner);
    spot.level = node ? 0 : 1 + spot.below.reduce((most, daughter) => Math.max(most, daughter.level), 0);
    open.at(-1).below.push(spot);
    spots.push(spot);
  }
  const root = Object.assign(spots.at(-1), { left: 0 }), y = (spot) => (root.level - spot.level) * LEVEL + 20;
  for (const spot of [...spots].reverse()) {
    let left = spot.left + (spot.strip - spot.inner) / 2;
    for (const daughter of spot.below) [daughter.left, left] = [left, left + daughter.strip];
  }
  const svg = makeSvg("svg", {
    viewBox: `0 0 ${root.strip} ${root.level * LEVEL + 30}`, role: "img", "aria-label": bracketView(parts, usual).textContent,
    "font-family": FONT, "font-size": 14, "text-anchor": "middle", fill: "#1a1a1a",
  });
  for (const spot of spots) {
    const { node, below, left, size, strip } = spot, middle = below.length ? (below[0].x + below.at(-1).x) / 2 : left + strip / 2;
    const x = spot.x = Math.min(Math.max(middle, left + size / 2), left + strip - size / 2);
    for (const daughter of below) {
      const points = `${x},${y(spot) + 6} ${daughter.x},${y(spot) + LEVEL - 16} ${daughter.x},${y(daughter) - 16}`;
      svg.append(makeSvg("polyline", { points, fill: "none", stroke: "#1a1a1a" }));
    }
    if (node.key && !usual.has(node.key)) {
      svg.append(makeSvg("rect", { x: x - size / 2 + 2, y: y(spot) - 15, width: size - 4, height: 20, rx: 5, fill: "#ffe2b3", stroke: "#8a4200" }));
    }
    svg.append(makeSvg("text", { x, y: y(spot), class: node.kind, "font-style": node.key ? "normal" : "italic" }, node.text));
  }
  return svg;
}
