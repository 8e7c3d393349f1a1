// The "Readings" tab: one tree drawn large, or two side by side, and below them all the trees drawn small.

const MORE_TREES = 12;
const SMALL_SCALE = 0.8; // the most that a small tree has of its full size

class Readings {
  #trees = []; // the best ones, as far as the server has sent them
  #ranks = [0]; // of the one or two that are drawn large
  #large = [new LargeTree($("node")), new LargeTree($("node"))];
  #listed = ""; // what the small trees were drawn from, so that they are not drawn again without need
  #hasRules = false; // whether the large trees' nodes know their rules yet

  constructor() {
    this.#large.forEach((tree, side) => tree.actions.append(...this.#actions(side)));
    $("enlarged").append(...this.#large.map((tree) => tree.element));
    $("more-trees").addEventListener("click", () => changeView({ listed: state.view.listed + MORE_TREES }));
  }

  // Another sentence, or another choice among its readings, begins with its best tree.
  reset() {
    this.#ranks = [0];
    state.view.enlarged = 1;
    state.view.listed = FIRST_VIEW.listed;
  }

  // The server sends the large trees first, and the list a moment later.
  showLarge(trees) {
    $("parsed").hidden = !trees.length;
    // The small trees of the last answer can still be clicked until the new ones come.
    this.#trees = [...trees, ...this.#trees.slice(trees.length)];
    this.#hasRules = false;
    if (!trees.length) return;
    this.#ranks = this.#ranks.filter((rank) => rank < trees.length);
    if (!this.#ranks.length) this.#ranks = [0];
    this.#drawLarge();
  }

  showList({ trees, more, legend, notes }) {
    $("sentence-notes").replaceChildren(...notes.map((note) => make("li", {}, `Note: ${note}.`)));
    fillLegend(legend);
    $("all-readings").hidden = trees.length < 2;
    $("gallery-title").textContent = more ? "The first readings" : "All readings";
    $("more-trees").hidden = !more;
    this.#trees = trees;
    this.#hasRules = true;
    if (!trees.length) return;
    this.#drawLarge();
    this.#drawGallery();
  }

  #title(rank, isBrief) {
    const { logprob, share } = this.#trees[rank];
    if (logprob === null) return [`Tree ${rank + 1}`];
    const figures = share ? [share] : [];
    if (!isBrief) figures.unshift(`log probability ${logprob.toFixed(3)}`);
    return [rank === 0 ? "The best tree " : `Tree ${rank + 1} `, make("small", {}, figures.join(", "))];
  }

  #drawLarge() {
    const shown = this.#ranks.map((rank) => this.#trees[rank]);
    const isPair = shown.length === 2;
    this.#ranks.forEach((rank, side) =>
      this.#large[side].title.replaceChildren(...this.#title(rank, isPair))
    );
    $("enlarged").classList.toggle("pair", isPair);
    this.#large[1].element.hidden = !isPair;
    shown.forEach((tree, side) => {
      const other = isPair ? shown[1 - side] : this.#trees[0];
      this.#large[side].show(tree, other);
      if (this.#hasRules) this.#large[side].describeCurrent();
    });
    for (const menu of $("enlarged").querySelectorAll("select")) menu.hidden = isPair;
    for (const close of $("enlarged").querySelectorAll(".close")) close.hidden = !isPair;
  }

  #actions(side) {
    const tree = () => this.#trees[this.#ranks[side]];
    const pinLabel = { title: "Make a test that this is the intended tree" };
    const closeLabel = { class: "close", "aria-label": "Close this tree", title: "Close this tree" };
    return [
      button(pinLabel, () => addPin(tree().brackets), "Pin"),
      saveMenu(tree),
      button(closeLabel, () => this.#enlarge([this.#ranks[1 - side]]), "✕"),
    ];
  }

  #enlarge(ranks) {
    this.#ranks = ranks;
    state.view.enlarged = Math.max(...ranks) + 1;
    this.#drawLarge();
    this.#markEnlarged();
    $("enlarged").scrollIntoView({ block: "nearest" });
  }

  #drawGallery() {
    const source = JSON.stringify(
      this.#trees.map((tree) => [tree.share, looksOf(tree)]),
    );
    if (source !== this.#listed) this.#replaceCards();
    this.#listed = source;
    this.#markEnlarged();
  }

  #replaceCards() {
    // The cards are made anew, so the keyboard's focus has to be put back.
    const buttons = () => [...$("gallery").querySelectorAll("button")];
    const focused = buttons().indexOf(document.activeElement);
    $("gallery").replaceChildren(...this.#trees.map((tree, rank) => this.#card(tree, rank)));
    buttons()[focused]?.focus({ preventScroll: true });
  }

  #card(tree, rank) {
    const { svg } = smallPicture(tree, this.#trees[0]);
    svg.style.maxWidth = `${svg.viewBox.baseVal.width * SMALL_SCALE}px`;
    const compare = button({ class: "compare" }, () => this.#enlarge([this.#ranks[0], rank]), "Compare");
    compare.title = "Put it beside the large tree";
    const heading = make("div", { class: "heading" }, make("h3", {}, this.#title(rank, true)), compare);
    const picture = button({ class: "small-tree", title: "Draw it large" }, () => this.#enlarge([rank]), svg);
    return make("li", {}, heading, picture);
  }

  #markEnlarged() {
    [...$("gallery").children].forEach((card, rank) => {
      card.querySelector(".small-tree").ariaPressed = this.#ranks.includes(rank);
      card.querySelector(".compare").hidden = rank === this.#ranks[0];
    });
  }
}

// `tree` is a function that gives the tree to save.
function saveMenu(tree) {
  const writers = {
    Brackets: () => download("tree.mrg", tree().brackets),
    SVG: () => download("tree.svg", asSvgFile(markedPicture(tree()).svg)),
    LaTeX: () => download("tree.tex", tree().latex),
  };
  const options = ["Save as", ...Object.keys(writers)].map((name) => make("option", {}, name));
  const menu = make("select", { "aria-label": "Save this tree as" }, options);
  menu.addEventListener("change", () => {
    writers[menu.value]?.();
    menu.selectedIndex = 0;
  });
  return menu;
}
