// Offering to complete the category, word, feature or value that is being typed.

const MOST_COMPLETIONS = 8;
const NAME_AT_END = /[\p{L}\p{M}\p{N}_$-]*$/u;
const OPEN_QUOTE_AT_END = /(?:^|[\s|([{>])(?<quote>['"])(?<typed>[^\s'"|]*)$/;

// Say what may be typed at the end of `before`, which is a line up to the caret. `names` is from text/names.py.
// Return what has been `typed` of it, the `candidates`, and any `closing` quote that should follow one.
function completionContext(before, names) {
  const openBrackets = before.split("[").length - before.split("]").length;
  if (openBrackets > 0 && (names.features.length || /\w\[/.test(before))) {
    return featureContext(before, names);
  }
  const inQuotes = before.match(OPEN_QUOTE_AT_END)?.groups;
  if (inQuotes) return { typed: inQuotes.typed, candidates: names.words, closing: inQuotes.quote };
  const candidates = names.bare ? [...names.categories, ...names.words] : names.categories;
  return { typed: before.match(NAME_AT_END)[0], candidates };
}

function featureContext(before, names) {
  const variable = before.match(/\?\w*$/);
  if (variable) {
    const earlier = before.slice(0, variable.index).match(/\?\w+/g) ?? [];
    return { typed: variable[0], candidates: earlier };
  }
  const valuesOf = new Map(names.features);
  const pair = before.match(/(?<feature>\w+)\s*=\s*(?<typed>\w*)$/)?.groups;
  if (pair) return { typed: pair.typed, candidates: valuesOf.get(pair.feature) ?? [] };
  return { typed: before.match(/\w*$/)[0], candidates: [...valuesOf.keys()] };
}

// The candidates that begin with what was typed come first, and then those that do so in another case.
function completionsOf({ typed, candidates }) {
  const exact = candidates.filter((name) => name.startsWith(typed));
  const loose = candidates.filter((name) => name.toLowerCase().startsWith(typed.toLowerCase()));
  const distinct = new Set([...exact, ...loose]);
  distinct.delete(typed);
  return [...distinct].slice(0, MOST_COMPLETIONS);
}

// The list under the caret. `accept` is called with what was typed, and the text to put in its place.
class CompletionList {
  element;
  #area;
  #accept;
  #context = null;
  #names = [];
  #chosen = 0;
  #isWanted = false; // whether the user has asked for the list or moved in it, so that Enter is meant for it

  constructor(area, id, accept) {
    this.element = make("ul", { id, class: "completions", role: "listbox", "aria-label": "Completions" });
    this.element.hidden = true;
    this.#area = area;
    this.#accept = accept;
    area.setAttribute("aria-controls", id);
    area.ariaAutoComplete = "list";
  }

  open(context, isWanted, { left, top }) {
    this.#names = completionsOf(context);
    if (!this.#names.length || (!isWanted && !context.typed)) {
      this.close();
      return;
    }
    this.#context = context;
    this.#isWanted = isWanted;
    this.element.replaceChildren(...this.#names.map((name, index) => this.#option(name, index)));
    this.element.hidden = false;
    this.#choose(0);
    // Near the foot of the window the list stands above the line.
    const height = this.element.offsetHeight;
    const fitsBelow = top + LINE_HEIGHT + height < innerHeight;
    this.element.style.top = `${fitsBelow ? top + LINE_HEIGHT : top - height}px`;
    this.element.style.left = `${left}px`;
  }

  #option(name, index) {
    const option = make("li", { id: `${this.element.id}-${index}`, role: "option" }, name);
    option.addEventListener("pointerdown", (event) => {
      event.preventDefault(); // the text area keeps the focus
      this.#take(index);
    });
    return option;
  }

  close() {
    this.element.hidden = true;
    this.#area.removeAttribute("aria-activedescendant");
  }

  #choose(index) {
    const options = [...this.element.children];
    this.#chosen = (index + options.length) % options.length;
    for (const option of options) option.ariaSelected = option === options[this.#chosen];
    this.#area.setAttribute("aria-activedescendant", options[this.#chosen].id);
  }

  #take(index) {
    const { typed, closing = "" } = this.#context;
    const isClosed = this.#area.value.startsWith(closing, this.#area.selectionEnd);
    this.close();
    this.#accept(typed, this.#names[index] + (isClosed ? "" : closing));
  }

  // Return whether the key was meant for the list.
  takesKey({ key, shiftKey }) {
    if (this.element.hidden || shiftKey) return false;
    if (key === "ArrowDown" || key === "ArrowUp") {
      this.#isWanted = true;
      this.#choose(this.#chosen + (key === "ArrowDown" ? 1 : -1));
    } else if (key === "Tab" || (key === "Enter" && this.#isWanted)) {
      this.#take(this.#chosen);
    } else if (key === "Escape") {
      this.close();
    } else {
      return false;
    }
    return true;
  }
}
