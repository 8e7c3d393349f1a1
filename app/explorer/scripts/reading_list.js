// The readings that the choices leave. Each is drawn on a card, and one or two of them are drawn large.
// A listed reading has its best tree, as a `derivation`, as `parts` and as `brackets`, and its `share`.

const FEW_TREES = 50; // In a forest of up to this many trees, each tree is a reading, as in base/limits.py.
const MOST_READINGS = 200; // Beyond these, the reader narrows the forest first.
const CARD_SCALE = 0.7; // of a tree on a card

class ReadingList {
  #data;
  #choices;
  #onDraw;
  #viewers;
  #wanted = 0; // how many readings to list
  #readings = [];
  #rank = 0; // of the reading that is drawn large

  // `onDraw` is called whenever other trees have come into view.
  constructor(data, choices, onDraw, signal) {
    this.#data = data;
    this.#choices = choices;
    this.#onDraw = onDraw;
    this.#viewers = ["tree", "rival"].map((id) => new Viewer($(id), $(`${id}-tools`), signal));
    $("previous-reading").addEventListener("click", () => this.#draw(this.#rank - 1));
    $("next-reading").addEventListener("click", () => this.#drawNext());
    $("compare").addEventListener("change", () => this.#draw(this.#rank));
    $("more").addEventListener("click", () => {
      const firstNew = this.#readings.length;
      this.#listMore();
      $("readings").children[firstNew]?.firstChild.focus();
    });
    this.#addSaveButtons();
    choices.watch(() => {
      this.#list(data.firstReadings);
      $("compare").value = "";
      this.#draw(0);
    });
  }

  #listMore() {
    this.#list(Math.min(2 * this.#wanted, MOST_READINGS));
    this.#draw(this.#rank);
  }

  #drawNext() {
    if (this.#rank + 1 === this.#readings.length && !$("more").hidden) this.#listMore();
    this.#draw(this.#rank + 1);
  }

  #list(wanted) {
    // One more than is wanted tells whether there are more.
    const found = rankedReadings(this.#data, this.#choices, wanted + 1);
    this.#wanted = wanted;
    this.#readings = found.slice(0, wanted);
    $("more").hidden = found.length <= wanted || wanted >= MOST_READINGS;

    const told = tellApart(this.#readings, this.#data.questions);
    const cards = this.#readings.map((_, rank) => make("li", {}, this.#card(rank, told[rank])));
    $("readings").replaceChildren(...cards);
    const compared = $("compare").value;
    const options = this.#readings.map((_, rank) => new Option(`beside ${rank + 1}`, rank));
    $("compare").replaceChildren(new Option("alone", ""), ...options);
    $("compare").value = compared;
    $("browsing").hidden = this.#readings.length < 2;
  }

  #card(rank, differences) {
    const { parts, brackets } = this.#readings[rank];
    const tree = treeView(parts, this.#readings[0].parts, this.#data.readsFromRight);
    const { width } = tree.viewBox.baseVal;
    tree.style.maxWidth = `${width}px`;
    tree.setAttribute("aria-hidden", true); // A screen reader gets the brackets.
    if (rank === 0) {
      $("readings").style.setProperty("--card-width", `${width * CARD_SCALE}px`);
      $("choosing").style.setProperty("--tree-width", `${width}px`);
    }
    const enlarge = () => {
      this.#draw(rank);
      $("trees").scrollIntoView({ block: "nearest" });
    };
    const heading = make("div", {}, make("b", {}, this.#title(rank)), differences);
    return button({}, enlarge, heading, tree, make("span", { class: "unseen" }, brackets));
  }

  #title(rank) {
    const { share } = this.#readings[rank];
    return share === null ? `Reading ${rank + 1}` : `Reading ${rank + 1}: ${percent(share)}`;
  }

  // Draw a reading large, with what sets it apart shaded: from its rival if one is beside it, else from the first.
  #draw(rank) {
    this.#rank = Math.max(0, Math.min(rank, this.#readings.length - 1));
    const rivalRank = $("compare").value === "" ? null : Number($("compare").value);
    $("rival-pane").hidden = rivalRank === null;
    this.#fillPane(0, this.#rank, rivalRank ?? 0);
    if (rivalRank === null) this.#viewers[1].show(null);
    else this.#fillPane(1, rivalRank, this.#rank);

    $("readings").querySelectorAll("button").forEach((card, cardRank) => {
      card.setAttribute("aria-pressed", cardRank === this.#rank);
    });
    $("previous-reading").setAttribute("aria-disabled", this.#rank === 0);
    $("next-reading").setAttribute(
      "aria-disabled",
      this.#rank + 1 === this.#readings.length && $("more").hidden,
    );
    this.#onDraw();
  }

  #fillPane(pane, rank, comparedRank) {
    const title = $(["tree-title", "rival-title"][pane]);
    const meaning = $(["meaning", "rival-meaning"][pane]);
    const reading = this.#readings[rank];
    if (!reading) {
      title.textContent = "No reading";
      meaning.textContent = "";
      this.#viewers[pane].show(null);
      return;
    }
    title.textContent = this.#title(rank);
    title.title = this.#data.weighted
      ? `This tree has the log probability ${reading.derivation.score.toFixed(4)}.`
      : "";
    const lines = this.#data.meanings.filter(([tree]) => tree === reading.brackets).map(([, line]) => line);
    meaning.textContent = [...new Set(lines)].join("\n");
    this.#viewers[pane].show(
      treeView(reading.parts, this.#readings[comparedRank].parts, this.#data.readsFromRight),
    );
  }

  #addSaveButtons() {
    const notations = [
      ["Brackets", "tree.mrg", asBrackets],
      ["SVG", "tree.svg", (parts) => asSvgFile(treeView(parts, parts, this.#data.readsFromRight))],
      ["LaTeX", "tree.tex", (parts) => asLatex(parts, this.#data.latex)],
    ];
    for (const [name, file, write] of notations) {
      const save = () => {
        if (this.#readings.length) download(file, write(this.#readings[this.#rank].parts));
      };
      $("saving").append(button({}, save, name));
    }
  }
}

// The k likeliest readings, with the shares that `chartwood parse` gives them. A share is null where it gives none.
function rankedReadings(data, choices, k) {
  // Before any choice, shares are of the sentence's whole probability, even if the page's forest is pruned.
  const total = choices.isEmpty ? oneTree(data.logTotal) : choices.total;
  const knownShares = new Map(choices.isEmpty ? data.readingShares : []);

  function described(derivation, log) {
    const parts = flatten(derivation);
    return { derivation, parts, brackets: asBrackets(parts), share: shareOf(oneTree(log), total) };
  }

  const isSmall = choices.isEmpty ? data.isSmall : choices.total.count <= FEW_TREES;
  const groups = isSmall ? [] : likeliestReadings(choices.forest, k);
  // A grammar's writer wants to see the trees within a lone reading.
  if (groups.length > 1 || (groups.length === 1 && data.trained)) {
    const readings = groups.map(({ best, log }) => described(best, log));
    for (const reading of readings) reading.share = knownShares.get(reading.brackets) ?? reading.share;
    return readings.sort((one, other) => other.share - one.share);
  }
  const trees = kBest(choices.forest, k).map((derivation) => described(derivation, derivation.score));
  return data.weighted ? trees : trees.map((tree) => ({ ...tree, share: null }));
}

// For each reading, make tags with its answers to the questions on which the readings disagree.
function tellApart(readings, questions) {
  const tags = readings.map(() => []);
  questions.forEach((question, number) => {
    const given = readings.map(({ derivation }) =>
      question.answers.find((each) => givesAnswer(derivation, each))
    );
    if (new Set(given).size === 1) return;
    given.forEach((answer, rank) => {
      if (answer) tags[rank].push(make("bdi", { class: `tag ${colourClass(number)}` }, answer.brief));
    });
  });
  return tags;
}
