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

// A drawing may shrink to fit, but only while it stays readable; after that it scrolls.
function fitDrawing(svg, width) {
  svg.style.cssText = `width:100%;max-width:${width}px;min-width:${0.62 * width}px`;
}

function treeView(parts, usual) {
  const LEVEL = 38, ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `14px ${getComputedStyle(document.body).fontFamily}`;
  const size = (node) => ruler.measureText(node.label).width + 12;
  const spots = [], open = [{ below: [] }], taken = [];
  let width = 0;
  for (const node of parts) {
    if (node?.key) {
      open.push({ node, below: [] });
      continue;
    }
    const spot = node ? { node, below: [] } : open.pop();
    if (spot.below.length) {
      Object.assign(spot, { first: spot.below[0].first, last: spot.below.at(-1).last });
      spot.x = (spot.first + spot.last) / 2;
      spot.level = 1 + Math.max(...spot.below.map((daughter) => daughter.level));
      while (taken[spot.level] > spot.x - size(spot.node) / 2) spot.level++;
      taken[spot.level] = spot.x + size(spot.node) / 2;
    } else {
      const column = Math.max(size(spot.node), node ? size(open.at(-1).node) : 0);
      Object.assign(spot, { x: width + column / 2, level: node ? 0 : 1 });
      spot.first = spot.last = spot.x;
      width += column;
    }
    open.at(-1).below.push(spot);
    spots.push(spot);
  }
  const top = spots.at(-1).level, y = (spot) => (top - spot.level) * LEVEL + 20;
  const left = spots.reduce((least, spot) => Math.min(least, spot.x - size(spot.node) / 2), 0);
  width = taken.reduce((most, right) => Math.max(most, right), width) - left;
  const svg = makeSvg("svg", { viewBox: `${left} 0 ${width} ${top * LEVEL + 32}`, role: "img", "aria-label": bracketView(parts, usual).textContent });
  for (const spot of spots) {
    const { node, x } = spot;
    for (const daughter of spot.below) svg.append(makeSvg("line", { x1: x, y1: y(spot) + 6, x2: daughter.x, y2: y(daughter) - 15 }));
    if (node.key && !usual.has(node.key)) svg.append(makeSvg("rect", { x: x - size(node) / 2 + 2, y: y(spot) - 15, width: size(node) - 4, height: 21, rx: 5 }));
    svg.append(makeSvg("text", { x, y: y(spot), class: node.kind }, node.label));
  }
  fitDrawing(svg, width);
  return svg;
}
