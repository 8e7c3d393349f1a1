// The row of the sentence's words. A node's words are marked in it, and some can be selected to ask about.

class WordRow {
  words = [];
  selection = null; // a range of positions between words
  #anchor = null; // the first word of a selection that waits for its other end
  #onSelect;

  constructor(onSelect) {
    this.#onSelect = onSelect;
    $("words").addEventListener("keydown", (event) => this.#onKey(event));
  }

  show(words) {
    if (JSON.stringify(words) === JSON.stringify(this.words)) return;
    this.words = words;
    this.#anchor = null;
    if (this.selection?.end > words.length) this.selection = null;
    $("words").replaceChildren(
      ...words.flatMap((word, at) => [make("sub", {}, `${at}`), this.#wordView(word, at)]),
    );
    if (words.length) $("words").append(make("sub", {}, `${words.length}`));
    this.select(this.selection);
  }

  #wordView({ text, known }, at) {
    // The Tab key stops at the first word only, and the arrows lead to the others.
    const view = button({ tabindex: at === 0 ? 0 : -1 }, () => this.#choose(at), text);
    if (!known) {
      view.className = "unknown";
      view.title = "The grammar lacks this word";
    }
    return view;
  }

  get #views() {
    return [...$("words").querySelectorAll("button")];
  }

  #choose(at) {
    const other = this.#anchor ?? at;
    this.#anchor = this.#anchor === null ? at : null;
    this.select({ start: Math.min(at, other), end: Math.max(at, other) + 1 });
    this.#onSelect(this.#anchor === null);
  }

  #onKey(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) this.#views[this.#views.indexOf(event.target) + step]?.focus();
  }

  select(range) {
    this.selection = range;
    if (!range) this.#anchor = null;
    this.#views.forEach((view, at) => view.setAttribute("aria-pressed", isWithin(at, range)));
  }

  mark(range) {
    this.#views.forEach((view, at) => view.classList.toggle("pointed", isWithin(at, range)));
  }

  textOf({ start, end }) {
    return excerpt(this.words.slice(start, end).map((word) => word.text));
  }
}
