// A plain text area, which keeps the browser's own undo, search and input methods. Behind it are the lines in
// view: their numbers, and a remark after any that has one.

// After `onInput`, the owner calls `show`.
function makeEditor(frame, onInput) {
  const HEIGHT = 21, PADDING = 6;
  const lines = make("div", { class: "lines", "aria-hidden": "true" });
  let area = null, remarks = new Map(); // by line: { level, message }
  const areas = new Map(); // one for each draft, so that each has its own undo and place
  frame.classList.add("editor");
  frame.append(lines);

  function draw() {
    if (!area) return;
    const texts = area.value.split("\n"), first = Math.max(0, Math.floor((area.scrollTop - PADDING) / HEIGHT));
    frame.style.setProperty("--gutter", `${Math.max(String(texts.length).length, 2) + 2.5}ch`);
    lines.style.transform = `translateY(${PADDING + first * HEIGHT - area.scrollTop}px)`;
    const inView = texts.slice(first, first + Math.ceil(frame.clientHeight / HEIGHT) + 1);
    const rows = inView.map((text, at) => {
      const remark = remarks.get(first + at + 1), row = make("div", { class: remark?.level ?? "" }, make("span", { class: "number" }, `${first + at + 1}`));
      if (remark) row.append(make("span", { class: "ghost", style: `margin-left: ${-area.scrollLeft}px` }, text), make("span", { class: "remark" }, remark.message));
      return row;
    });
    // Most keys change no row, and new rows would have the whole editor painted again.
    if (rows.length !== lines.children.length || rows.some((row, at) => !row.isEqualNode(lines.children[at]))) lines.replaceChildren(...rows);
  }
  new ResizeObserver(draw).observe(frame);

  function areaOf(draft, placeholder) {
    const made = make("textarea", { "aria-label": draft.name, placeholder, wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
    made.addEventListener("input", () => onInput(draft, made.value));
    made.addEventListener("scroll", draw);
    areas.set(draft, made);
    return made;
  }

  return {
    // Show a draft as it now is. The cursor stays where it was.
    show(draft, placeholder) {
      const wanted = areas.get(draft) ?? areaOf(draft, placeholder);
      if (wanted !== area) {
        area?.remove();
        frame.append(area = wanted);
      }
      if (area.value !== draft.text) {
        const { selectionStart, scrollTop } = area;
        area.value = draft.text;
        area.setSelectionRange(selectionStart, selectionStart);
        area.scrollTop = scrollTop;
      }
      draw();
    },
    // Of several at one line, the first is shown.
    remark(findings) {
      remarks = new Map(findings.map((finding) => [finding.line, finding]).reverse());
      draw();
    },
    goTo(line) {
      const at = area.value.split("\n").slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
      area.setSelectionRange(at, at);
      area.focus();
      area.scrollTo(0, (line - 0.5) * HEIGHT - area.clientHeight / 2);
    },
  };
}
