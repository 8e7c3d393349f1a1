// The editor: a plain text area, so that the browser's selection, search and input methods all work, with a
// backdrop that shows its colours. It shows one draft at a time, and keeps a sheet for each.

const TEXT_PADDING = { left: 8, top: 6 }; // pixels, as in editor.css
const WELL_IN_VIEW = 0.9; // of the width; a position further right is too near the edge to read on from
const TYPING = ["insertText", "insertCompositionText", "deleteContentBackward", "deleteContentForward"];
const MOVING_KEYS = ["ArrowLeft", "ArrowRight", "Home", "End", "PageUp", "PageDown"];

class Editor {
  draft = null; // the one that is shown
  #sheets = new Map();
  #frame;
  #owner;
  #area = make("textarea", { wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  #backdrop = new Backdrop();
  #completions;
  #ruler = document.createElement("canvas").getContext("2d");
  #visible = { scrollTop: 0, scrollLeft: 0, height: 0 }; // remembered, as asking the browser forces a layout

  // The `owner` has these functions:
  //   edited(draft, text)      hears of each edit
  //   contextAt(before)        says what may be completed after the start of a line, as `completionContext` does
  //   commentMark()
  //   pointedAt(position)      hears where the pointer or the caret is, or null; it may be left out
  //   followed(position)       hears of Ctrl+B and Ctrl+click; it may be left out
  constructor(frame, owner) {
    this.#frame = frame;
    this.#owner = owner;
    this.#completions = new CompletionList(this.#area, `${frame.id}-completions`, (typed, name) => {
      this.change({ at: this.caret - typed.length, removed: typed, inserted: name });
    });
    frame.classList.add("editor");
    frame.append(this.#backdrop.element, this.#area, this.#completions.element);
    this.#listen();
  }

  #listen() {
    const area = this.#area;
    area.addEventListener("input", (event) => this.#onInput(event));
    area.addEventListener("keydown", (event) => this.#onKey(event));
    area.addEventListener("beforeinput", (event) => this.#onMenuCommand(event));
    area.addEventListener("scroll", () => this.#onScroll());
    area.addEventListener("blur", () => {
      this.#completions.close();
      this.#owner.pointedAt?.(null);
    });
    area.addEventListener("click", (event) => {
      this.#completions.close();
      if (event.ctrlKey || event.metaKey) this.#owner.followed?.(this.caret);
    });
    area.addEventListener("keyup", () => this.#owner.pointedAt?.(this.caret));
    area.addEventListener("pointermove", (event) => {
      const position = this.#backdrop.positionAt(this.sheet, event);
      // A remark at the end of a long line is out of sight, so it is a tooltip too.
      area.title = position === null ? "" : this.sheet.remarksAt(position).join("\n");
      this.#owner.pointedAt?.(position);
    });
    area.addEventListener("pointerleave", () => this.#owner.pointedAt?.(null));
    new ResizeObserver(([{ contentRect }]) => {
      this.#visible.height = contentRect.height;
      this.#onScroll();
    }).observe(this.#frame);
  }

  get sheet() {
    return this.sheetOf(this.draft);
  }

  get caret() {
    return this.#area.selectionStart;
  }

  sheetOf(draft) {
    if (!this.#sheets.has(draft)) this.#sheets.set(draft, new Sheet(draft.text));
    return this.#sheets.get(draft);
  }

  // Show a draft. If its text has changed by other means than the editor, undo can take that back too.
  show(draft, placeholder = "") {
    this.#area.placeholder = placeholder;
    if (draft !== this.draft) this.#switchTo(draft);
    if (draft.text !== this.sheet.text) {
      const edit = editBetween(this.sheet.text, draft.text);
      this.sheet.history.record(edit, false);
      this.#apply(edit, "preserve");
    }
    this.draw();
  }

  #switchTo(draft) {
    const { selectionStart, selectionEnd, scrollTop } = this.#area;
    if (this.draft) this.sheet.place = { selectionStart, selectionEnd, scrollTop };
    this.draft = draft;
    this.#area.ariaLabel = draft.name;
    this.#area.value = this.sheet.text;
    Object.assign(this.#area, this.sheet.place);
    this.#onScroll();
  }

  draw() {
    if (!this.draft) return;
    const digits = Math.max(String(this.sheet.lineStarts.length).length, 2);
    this.#frame.style.setProperty("--digits", digits);
    this.#backdrop.draw(this.sheet, this.#visible);
  }

  // Replace one layer of ranges in a draft's sheet.
  setLayer(draft, name, ranges) {
    this.sheetOf(draft).layers.set(name, ranges);
    if (draft === this.draft) this.draw();
  }

  // Make an edit on the user's behalf, as one step of the history.
  change(edit) {
    this.sheet.history.record(edit, false);
    this.#apply(edit, "end");
    this.#report();
  }

  // `selection` says where the selection is afterwards, as for the browser's setRangeText.
  #apply(edit, selection) {
    this.#area.setRangeText(edit.inserted, edit.at, edit.at + edit.removed.length, selection);
    this.sheet.apply(edit);
  }

  #report() {
    this.#owner.edited(this.draft, this.sheet.text);
    this.draw();
  }

  #replay(edits) {
    this.#completions.close();
    if (!edits.length) return;
    for (const edit of edits) this.#apply(edit, "end");
    this.#report();
    this.reveal(this.caret);
  }

  #onInput({ inputType }) {
    const edit = editBetween(this.sheet.text, this.#area.value, this.#area.selectionEnd);
    this.sheet.history.record(edit, TYPING.includes(inputType) && !edit.inserted.includes("\n"));
    this.sheet.apply(edit);
    this.#report();
    if (inputType === "insertText") this.#complete(false);
    else this.#completions.close();
  }

  #onMenuCommand(event) {
    if (!["historyUndo", "historyRedo"].includes(event.inputType)) return;
    event.preventDefault();
    this.#replay(event.inputType === "historyUndo" ? this.sheet.history.undo() : this.sheet.history.redo());
  }

  #onKey(event) {
    if (event.isComposing) return;
    if (MOVING_KEYS.includes(event.key)) this.#completions.close();
    // On Windows, AltGr types letters such as "/" and is reported as Ctrl and Alt.
    const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
    const isHandled = isCommand ? this.#runCommand(event) : this.#completions.takesKey(event);
    if (isHandled) event.preventDefault();
  }

  #runCommand({ key, shiftKey }) {
    const { history } = this.sheet;
    const commands = {
      z: () => this.#replay(shiftKey ? history.redo() : history.undo()),
      y: () => this.#replay(history.redo()),
      b: () => this.#owner.followed?.(this.caret),
      "/": () => this.#toggleComment(),
      " ": () => this.#complete(true),
    };
    const command = commands[key.toLowerCase()];
    command?.();
    return command !== undefined;
  }

  #toggleComment() {
    const selection = { start: this.#area.selectionStart, end: this.#area.selectionEnd };
    const edit = commentEdit(this.sheet, selection, this.#owner.commentMark());
    const growth = edit.inserted.length - edit.removed.length;
    this.#completions.close();
    this.change(edit);
    if (selection.start < selection.end) {
      this.#area.setSelectionRange(edit.at, edit.at + edit.inserted.length);
    } else {
      this.#putCaret(Math.max(edit.at, selection.start + growth));
    }
  }

  #putCaret(position) {
    this.#area.setSelectionRange(position, position);
  }

  #complete(isWanted) {
    const line = this.sheet.lineAt(this.caret);
    const before = this.sheet.text.slice(this.sheet.rangeOfLine(line).start, this.caret);
    const isInComment = KINDS[this.sheet.colours[this.caret - 1]] === "comment";
    const isInsideName = /[\p{L}\p{N}]/u.test(this.sheet.text[this.caret] ?? "");
    if (!isWanted && (isInComment || isInsideName)) {
      this.#completions.close();
      return;
    }
    const context = this.#owner.contextAt(before);
    if (!isWanted && !completionsOf(context).length) {
      this.#completions.close();
      return;
    }
    const width = this.#widthOf(before.slice(0, before.length - context.typed.length));
    const corner = this.#area.getBoundingClientRect();
    this.#completions.open(context, isWanted, {
      left: corner.left + TEXT_PADDING.left + width - this.#area.scrollLeft,
      top: corner.top + TEXT_PADDING.top + (line - 1) * LINE_HEIGHT - this.#area.scrollTop,
    });
  }

  // Return the pixels that some text takes in the editor.
  #widthOf(text) {
    this.#ruler.font = getComputedStyle(this.#area).font;
    return this.#ruler.measureText(text).width;
  }

  #onScroll() {
    this.#visible.scrollTop = this.#area.scrollTop;
    this.#visible.scrollLeft = this.#area.scrollLeft;
    this.draw();
  }

  // Scroll a position into view, if it is not there. Return the function that scrolls back.
  reveal(position) {
    const area = this.#area;
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = area;
    const line = this.sheet.lineAt(position);
    const top = TEXT_PADDING.top + (line - 1) * LINE_HEIGHT;
    if (top < scrollTop || top + LINE_HEIGHT > scrollTop + clientHeight) {
      area.scrollTop = top - clientHeight / 3;
    }
    const left = this.#widthOf(this.sheet.text.slice(this.sheet.rangeOfLine(line).start, position));
    if (left < scrollLeft || left > scrollLeft + WELL_IN_VIEW * clientWidth) {
      area.scrollLeft = left - clientWidth / 2;
    }
    return () => area.scrollTo(scrollLeft, scrollTop);
  }

  goTo(position) {
    this.#putCaret(position);
    this.focus();
    this.reveal(position);
  }

  focus() {
    this.#area.focus();
  }
}
