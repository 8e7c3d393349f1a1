// A "sheet" is all that the editor knows of one text. Nothing here touches the page.
//
// The colours come from the server, as a string with a letter for each character of the text: the kind of
// piece that it belongs to, as in text/pieces.py. Until the server has answered, an edit moves them along.

const KINDS = {
  m: "mother",
  c: "category",
  w: "word",
  p: "weight",
  f: "feature",
  v: "value",
  x: "variable",
  l: "formula",
  o: "operator",
  d: "directive",
  "#": "comment",
};

class Sheet {
  history = new UndoHistory();
  // Each layer is a list of ranges, with the `style` that they are drawn in and perhaps a `remark`.
  layers = new Map();
  place = { selectionStart: 0, selectionEnd: 0, scrollTop: 0 }; // where the user was, if another sheet is shown
  #lineStarts = null;

  constructor(text) {
    this.text = text;
    this.colours = " ".repeat(text.length);
  }

  apply(edit) {
    this.text = applied(this.text, edit);
    this.colours = applied(this.colours, { ...edit, inserted: this.#guessedColours(edit) });
    for (const range of [...this.layers.values()].flat()) {
      range.start = shifted(range.start, edit);
      range.end = shifted(range.end, edit);
    }
    this.#lineStarts = null;
  }

  // Letters that are typed at the end of a name, or in a comment, most likely belong to it.
  #guessedColours({ at, inserted }) {
    const before = this.colours[at - 1] ?? " ";
    const goesOn = before === "#" ? !inserted.includes("\n") : /^[\p{L}\p{N}_]+$/u.test(inserted);
    return (goesOn ? before : " ").repeat(inserted.length);
  }

  get lineStarts() {
    if (!this.#lineStarts) {
      this.#lineStarts = [0];
      for (let at = this.text.indexOf("\n"); at >= 0; at = this.text.indexOf("\n", at + 1)) {
        this.#lineStarts.push(at + 1);
      }
    }
    return this.#lineStarts;
  }

  // Lines are numbered from 1.
  lineAt(position) {
    return this.lineStarts.findLastIndex((start) => start <= position) + 1;
  }

  rangeOfLine(line) {
    const start = this.lineStarts[line - 1] ?? this.text.length;
    const nextStart = this.lineStarts[line] ?? this.text.length + 1;
    return { start, end: nextStart - 1 };
  }

  remarksAt(position) {
    const covering = [...this.layers.values()].flat().filter((range) => isWithin(position, range));
    return covering.map((range) => range.remark).filter(Boolean);
  }

  // Return the category at a position or just before it, or null.
  categoryAt(position) {
    const isCategory = (at) => ["mother", "category"].includes(KINDS[this.colours[at]]);
    let start = position;
    let end = position;
    while (isCategory(start - 1)) start -= 1;
    while (isCategory(end)) end += 1;
    return start < end ? this.text.slice(start, end) : null;
  }

  // List the ranges at which a category is a rule's left side.
  leftSidesOf(category) {
    const leftSides = [...this.colours.matchAll(/m+/g)];
    const ranges = leftSides.map((found) => ({ start: found.index, end: found.index + found[0].length }));
    return ranges.filter(({ start, end }) => this.text.slice(start, end) === category);
  }
}
