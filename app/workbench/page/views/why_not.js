// The "Why not this?" tab. The user names a category for some words, or pastes a tree.

class WhyNot {
  #details = make("div", { class: "node-details" });
  #large = [new LargeTree(this.#details), new LargeTree(this.#details)];
  #pair = make("div", { class: "enlarged" }, this.#large.map((tree) => tree.element));

  constructor() {
    $("why-trees").append(this.#pair, this.#details);
    $("why-trees").hidden = true;
    $("why-category").addEventListener("input", () => {
      $("why-tree").value = "";
      changeView({ intended: this.intended() });
    });
    $("why-tree").addEventListener("input", () => this.#onTreeTyped());
  }

  // The sentence follows the tree, so that everything on the page is about the same words.
  #onTreeTyped() {
    const tree = $("why-tree").value;
    const sentence = leavesOf(tree).join(" ");
    const isClosed = tree.includes("(") && tree.split("(").length === tree.split(")").length;
    $("why-category").value = "";
    if (isClosed && sentence !== wordRow.words.map((word) => word.text).join(" ")) setSentence(sentence);
    changeView({ intended: this.intended() });
  }

  // Return what is asked about, as the server takes it. Without a selection it is the whole sentence.
  intended() {
    const category = $("why-category").value.trim();
    const { selection } = wordRow;
    $("why-words").textContent = selection ? `“${wordRow.textOf(selection)}”` : "the sentence";
    if (!category) return $("why-tree").value.trim();
    return selection ? `${category}:${selection.start}-${selection.end}` : `${category}:`;
  }

  // The user has selected words. If that `isFinished`, the category comes next.
  wordsSelected(isFinished) {
    $("why-tree").value = "";
    state.view.intended = this.intended();
    openTab("why");
    if (isFinished) $("why-category").select();
  }

  offerCategories(categories) {
    const offered = [...$("categories").children].map((option) => option.value);
    if (offered.join("\n") === categories.join("\n")) return;
    $("categories").replaceChildren(...categories.map((category) => make("option", { value: category })));
  }

  show({ verdict, reasons, choices, trees = [], differences = [] }) {
    $("why-answer").replaceChildren();
    if (verdict) {
      $("why-answer").append(make("h2", {}, verdict), reasonsView(reasons), ...choicesViews(choices));
    }
    if (differences.length) $("why-answer").append(differencesView(differences, trees));
    $("why-trees").hidden = !trees.length;
    this.#pair.classList.toggle("pair", trees.length === 2);
    this.#large[1].element.hidden = trees.length < 2;
    trees.forEach((tree, side) => {
      const large = this.#large[side];
      large.title.textContent = tree.title;
      large.actions.replaceChildren();
      if (side === 0) {
        large.actions.append(
          button({ title: "Make a test of this tree" }, () => addPin(tree.brackets), "Pin"),
        );
      }
      large.show(tree, trees[1 - side]);
      if (side === 0) large.describeCurrent();
    });
  }
}

// A table of the rules in which two trees differ, with a row for each place.
function differencesView(differences, trees) {
  const titles = ["Over the words", ...trees.map((tree) => tree.title)];
  const rulesCell = (rules) => make("td", {}, rules.map((rule) => make("code", {}, rule)));
  const rows = differences.map(({ words, given, best }) =>
    make("tr", {}, make("td", {}, words), rulesCell(given), rulesCell(best))
  );
  return make("table", {}, make("tr", {}, titles.map((title) => make("th", {}, title))), rows);
}

// Return the words of a tree in brackets: all that is left without its brackets and their labels.
function leavesOf(brackets) {
  const words = brackets.replace(/\(\s*[^\s()]*|\)/g, " ").split(/\s+/).filter(Boolean);
  return words.map((word) => word.replaceAll("-LRB-", "(").replaceAll("-RRB-", ")"));
}
