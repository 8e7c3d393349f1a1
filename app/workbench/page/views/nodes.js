// Trees that are drawn large, and joined to the grammar. Pointing at a node marks its rule and its words, and
// shows its features. Pointing at a rule marks its nodes.

// Two nodes are drawn alike if this is equal. Unlike `keyOf`, it has their features.
function nodeKey({ label, start, end, features }) {
  return JSON.stringify([label, start, end, features]);
}

// Two trees are drawn alike if this is equal.
function looksOf({ parts }) {
  return parts.map((part) => part && nodeKey(part));
}

// Draw a tree. If there is an `other` tree, the nodes that it lacks are marked.
function markedPicture(tree, other) {
  return treePicture(tree, lackedBy(other));
}

function lackedBy(tree) {
  const keys = new Set(tree?.parts.filter(Boolean).map(nodeKey));
  return (node) => Boolean(tree) && !keys.has(nodeKey(node));
}

// A small picture has room for features only where they alone set a node apart from the `other` tree's.
function smallPicture(tree, other) {
  const differs = lackedBy(other);
  const spans = new Set(other.parts.filter(Boolean).map(keyOf));
  const parts = tree.parts.map((node) => {
    if (!node) return null;
    const isMarked = differs(node);
    return { ...node, isMarked, features: isMarked && spans.has(keyOf(node)) ? node.features : [] };
  });
  return treePicture({ ...tree, parts }, (node) => node.isMarked);
}

const largeTrees = new Set();

// One tree with its heading and tools, in a frame that can be zoomed.
class LargeTree {
  title = make("h2");
  actions = make("span", { class: "tools" });
  #frame = make("div", { class: "drawing", tabindex: 0, role: "group" });
  #boxes = [];
  #drawnNodes = []; // the nodes of those boxes, in reading order
  #looks = ""; // all that the drawing depends on
  #current = null; // the box that was clicked, or that the keys have moved to
  #viewer;
  #details;

  // The node that is pointed at is described in the element `details`.
  constructor(details) {
    const zoomTools = make("span", { class: "tools" });
    this.#details = details;
    this.#viewer = new Viewer(this.#frame, zoomTools, new AbortController().signal);
    this.element = make("figure", {}, make("div", { class: "heading" }, this.title, this.actions, zoomTools));
    this.element.append(this.#frame);
    this.#frame.ariaLabel = "Tree. The arrow keys move from node to node.";
    this.#frame.addEventListener("keydown", (event) => this.#onKey(event));
    this.#frame.addEventListener("focus", () => {
      if (this.#frame.matches(":focus-visible")) this.#settleOn(this.#current ?? this.#boxes.at(-1));
    });
    this.#frame.addEventListener("blur", () => markNode(null));
    largeTrees.add(this);
  }

  // Show a tree, with the nodes marked that an `other` one lacks.
  show(tree, other) {
    const looks = JSON.stringify([looksOf(tree), other && looksOf(other)]);
    if (looks !== this.#looks) this.#draw(tree, other);
    this.#looks = looks;
    // A tree that looks the same may have other rules and meanings.
    const nodes = tree.parts.filter((part) => part?.kind === "constituent");
    this.#drawnNodes.forEach((node, index) => {
      const { rule, meanings } = nodes[index];
      Object.assign(node, { rule, meanings });
    });
  }

  #draw(tree, other) {
    const { parts } = structuredClone(tree); // `show` changes these nodes
    this.#drawnNodes = parts.filter((part) => part?.kind === "constituent");
    const { svg, boxes } = markedPicture({ ...tree, parts }, other);
    const currentNode = this.#current?.node;
    this.#boxes = boxes.filter((box) => box.node.kind === "constituent");
    for (const box of this.#boxes) {
      box.view.addEventListener("pointerenter", () => this.#pointAt(box));
      box.view.addEventListener("pointerleave", () => this.#stopPointing());
      box.view.addEventListener("click", () => this.#settleOn(box));
      box.view.addEventListener("dblclick", () => goToRule(box.node.rule));
    }
    this.#viewer.show(svg);
    // After an edit, the user most likely wants to see what has become of the same node.
    this.#setCurrent(
      this.#boxes.find(({ node }) => currentNode && keyOf(node) === keyOf(currentNode)) ?? null,
    );
  }

  describeCurrent() {
    const box = this.#current ?? this.#boxes.at(-1);
    this.#details.replaceChildren(...nodeDetails(box.node));
  }

  #setCurrent(box) {
    this.#current?.view.classList.remove("current");
    this.#current = box;
    box?.view.classList.add("current");
  }

  #pointAt(box) {
    markNode(box.node);
    this.#details.replaceChildren(...nodeDetails(box.node));
  }

  #stopPointing() {
    markNode(null);
    this.describeCurrent();
  }

  #settleOn(box) {
    this.#setCurrent(box);
    this.#pointAt(box);
    keepEditorScrolled();
  }

  #onKey(event) {
    const box = this.#current ?? this.#boxes.at(-1);
    const sisters = box.mother?.daughters.filter((sister) => this.#boxes.includes(sister)) ?? [];
    const neighbours = {
      ArrowUp: box.mother,
      ArrowDown: box.daughters.find((daughter) => this.#boxes.includes(daughter)),
      ArrowLeft: sisters[sisters.indexOf(box) - 1],
      ArrowRight: sisters[sisters.indexOf(box) + 1],
    };
    if (event.key === "Enter") goToRule(box.node.rule);
    else if (event.key in neighbours) this.#settleOn(neighbours[event.key] ?? box);
    else return;
    event.preventDefault();
  }

  // Mark the nodes whose rules pass a test.
  markNodes(isPointedAt) {
    for (const { node, view } of this.#boxes) {
      view.classList.toggle("pointed", Boolean(node.rule) && isPointedAt(node.rule));
    }
  }
}

function nodeDetails(node) {
  const features = node.features.length ? `[${node.features.join(", ")}]` : "";
  const words = wordRow.textOf(node) || "(empty)";
  const details = [make("span", {}, make("b", {}, node.label + features), " ", make("i", {}, words))];
  if (node.rule) details.push(ruleView(node.rule));
  for (const [name, formula] of node.meanings) {
    details.push(make("code", { class: "meaning" }, `${name}: ${formula}`));
  }
  return details;
}

function ruleView(rule) {
  const weight = rule.weight === null ? "" : ` [${Number(rule.weight.toPrecision(3))}]`;
  const text = make("code", {}, rule.text + weight);
  if (!rule.line) return text;
  return button(
    { class: "link", title: "Go to this rule" },
    () => goToRule(rule),
    `line ${rule.line}: `,
    text,
  );
}

let scrollEditorBack = null; // set while the editor is scrolled only to show the rule of the node under the pointer

function keepEditorScrolled() {
  scrollEditorBack = null;
}

// Mark a node's words and its rule. With null, take the marks away.
function markNode(node) {
  wordRow.mark(node);
  scrollEditorBack?.();
  scrollEditorBack = null;
  const rule = state.arePlacesCurrent ? node?.rule : null;
  state.grammar.files.forEach((file, number) => {
    const sides = rule?.file === number ? [rule, rule.mother].filter(Boolean) : [];
    grammarEditor.setLayer(
      file,
      "pointed",
      sides.map(({ start, end }) => ({ start, end, style: "pointed" })),
    );
    if (sides.length && file === state.inEditor) scrollEditorBack = grammarEditor.reveal(rule.start);
  });
}

function goToRule(rule) {
  if (!rule?.line) return;
  keepEditorScrolled();
  goToPlace(rule.file, rule.start);
}

// Mark the nodes of the rule at a position in the editor. A left side stands for all its alternatives.
function markNodesOfRuleAt(position) {
  const file = state.grammar.files.indexOf(state.inEditor);
  const touches = (range) => Boolean(range) && range.start <= position && position <= range.end;
  const isKnown = position !== null && state.arePlacesCurrent;
  const isPointedAt = (rule) => isKnown && rule.file === file && (touches(rule) || touches(rule.mother));
  for (const tree of largeTrees) tree.markNodes(isPointedAt);
}
