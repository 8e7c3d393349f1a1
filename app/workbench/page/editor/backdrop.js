// What one sees of the editor: the numbers, colours, underlines and remarks of the lines in view.
// The text area lies over it, with invisible letters. Only these lines are drawn, so a long file costs no more.

const LINE_HEIGHT = 21; // pixels, as in editor.css
const MOST_COLOURED = 4000; // characters of one line

// Cut a line wherever its colour changes or a range begins or ends. Return each part's start, end and styles.
function styledParts(sheet, line, ranges) {
  const cuts = new Set([line.start, line.end]);
  for (let at = line.start + 1; at < Math.min(line.end, line.start + MOST_COLOURED); at += 1) {
    if (sheet.colours[at] !== sheet.colours[at - 1]) cuts.add(at);
  }
  for (const { start, end } of ranges) {
    cuts.add(Math.max(start, line.start));
    cuts.add(Math.min(end, line.end));
  }
  const ordered = [...cuts].sort((one, other) => one - other);
  return ordered.slice(0, -1).map((start, index) => {
    const covering = ranges.filter((range) => range.start <= start && start < range.end);
    const styles = [KINDS[sheet.colours[start]] ?? "", ...covering.map((range) => range.style)];
    return { start, end: ordered[index + 1], styles: styles.join(" ").trim() };
  });
}

// Describe a line without any position in the whole text, so that an edit above it changes nothing here.
function describeLine(sheet, number, allRanges) {
  const line = sheet.rangeOfLine(number);
  const lastColoured = Math.min(line.end, line.start + MOST_COLOURED);
  const ranges = allRanges.filter(({ start, end }) => start <= lastColoured && end >= line.start);
  const remarked = ranges.find((range) => range.remark && range.start >= line.start);
  const parts = styledParts(sheet, line, ranges).map(({ start, end, styles }) => ({
    column: start - line.start,
    text: sheet.text.slice(start, end),
    styles,
  }));
  return { number, parts, level: remarked?.level ?? "", remark: remarked?.remark };
}

function lineView({ number, parts, level, remark }) {
  const spans = parts.map(({ column, text, styles }) =>
    make("span", { class: styles, "data-column": column }, text)
  );
  const view = make("div", {
    class: `line ${level}`,
    "data-line": number,
    style: `--line-number: ${number}`,
  });
  view.append(make("span", { class: "number" }, `${number}`), make("span", { class: "text" }, spans));
  if (remark) view.lastChild.append(make("span", { class: "remark" }, remark));
  return view;
}

class Backdrop {
  element = make("div", { class: "lines", "aria-hidden": "true" });
  #views = new Map(); // by the description of their lines, so that an unchanged line is not drawn again

  // `visible` has the text area's scrollTop and scrollLeft, and its height.
  draw(sheet, visible) {
    const first = Math.max(1, Math.floor(visible.scrollTop / LINE_HEIGHT));
    const last = Math.min(first + Math.ceil(visible.height / LINE_HEIGHT) + 1, sheet.lineStarts.length);
    const inView = { start: sheet.rangeOfLine(first).start, end: sheet.rangeOfLine(last).end };
    const ranges = [...sheet.layers.values()].flat().filter(({ start, end }) =>
      start <= inView.end && end >= inView.start
    );
    const views = new Map();
    for (let number = first; number <= last; number += 1) {
      const description = describeLine(sheet, number, ranges);
      const key = JSON.stringify(description);
      views.set(key, this.#views.get(key) ?? this.element.appendChild(lineView(description)));
    }
    for (const [key, view] of this.#views) {
      if (!views.has(key)) view.remove();
    }
    this.#views = views;
    this.element.style.setProperty("--scroll-top", `${visible.scrollTop}px`);
    this.element.style.setProperty("--scroll-left", `${visible.scrollLeft}px`);
  }

  // Return the position in the text of the piece under the pointer, or null.
  positionAt(sheet, { clientX, clientY }) {
    const part = document.elementsFromPoint(clientX, clientY).find((element) => element.dataset.column);
    if (!part) return null;
    return sheet.rangeOfLine(Number(part.closest(".line").dataset.line)).start + Number(part.dataset.column);
  }
}
