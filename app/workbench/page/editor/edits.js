// Edits to a text, and their history. Nothing here touches the page.
// An edit is { at, removed, inserted }, and a range is { start, end }.

const TYPING_PAUSE = 800; // milliseconds; keys that follow each other sooner are undone together

// Return the one edit that turns `before` into `after`. In "aa" it could be either letter that is new, so
// the edit is taken to end no earlier than the `caret`, which is a position in `after`.
function editBetween(before, after, caret = 0) {
  const mostAtEnd = Math.min(before.length, after.length - caret);
  let sameAtEnd = 0;
  while (sameAtEnd < mostAtEnd && before.at(-1 - sameAtEnd) === after.at(-1 - sameAtEnd)) sameAtEnd += 1;
  const mostAtStart = Math.min(before.length, after.length) - sameAtEnd;
  let at = 0;
  while (at < mostAtStart && before[at] === after[at]) at += 1;
  return {
    at,
    removed: before.slice(at, before.length - sameAtEnd),
    inserted: after.slice(at, after.length - sameAtEnd),
  };
}

function isWithin(position, range) {
  return Boolean(range) && range.start <= position && position < range.end;
}

function applied(text, { at, removed, inserted }) {
  return text.slice(0, at) + inserted + text.slice(at + removed.length);
}

function reversed({ at, removed, inserted }) {
  return { at, removed: inserted, inserted: removed };
}

// Return where a position is after an edit.
function shifted(position, { at, removed, inserted }) {
  if (position <= at) return position;
  return Math.max(position - removed.length, at) + inserted.length;
}

// The browser's own history is lost whenever a script sets the text, so the editor keeps this one.
// One step of it is a list of edits.
class UndoHistory {
  #done = [];
  #undone = [];
  #lastTyped = -Infinity;

  record(edit, isTyped) {
    const now = performance.now();
    const continuesTyping = isTyped && now - this.#lastTyped < TYPING_PAUSE;
    if (continuesTyping) this.#done.at(-1).push(edit);
    else this.#done.push([edit]);
    this.#lastTyped = isTyped ? now : -Infinity;
    this.#undone = [];
  }

  // Return the edits that take the last step back.
  undo() {
    return this.#move(this.#done, this.#undone).map(reversed).reverse();
  }

  redo() {
    return this.#move(this.#undone, this.#done);
  }

  #move(from, to) {
    this.#lastTyped = -Infinity;
    if (!from.length) return [];
    to.push(from.pop());
    return to.at(-1);
  }
}
