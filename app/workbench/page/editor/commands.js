// What the editor's keys do to a sheet. Nothing here touches the page.

// Return the edit that comments out the lines of a selection or, if they all are comments, brings them back.
function commentEdit(sheet, selection, mark) {
  // A selection that ends at the very start of a line has nothing of that line.
  const lastSelected = Math.max(selection.start, selection.end - 1);
  const start = sheet.rangeOfLine(sheet.lineAt(selection.start)).start;
  const end = sheet.rangeOfLine(sheet.lineAt(lastSelected)).end;
  const removed = sheet.text.slice(start, end);
  const lines = removed.split("\n");
  const written = lines.filter((line) => line.trim());
  let changed;
  if (!written.length) {
    changed = [`${mark} `, ...lines.slice(1)];
  } else if (written.every((line) => line.trimStart().startsWith(mark))) {
    changed = lines.map((line) => withoutCommentMark(line, mark));
  } else {
    changed = lines.map((line) => (line.trim() ? `${mark} ${line}` : line));
  }
  return { at: start, removed, inserted: changed.join("\n") };
}

function withoutCommentMark(line, mark) {
  const at = line.indexOf(mark);
  if (at < 0) return line;
  return line.slice(0, at) + line.slice(at + mark.length).replace(/^ /, "");
}

// Of some ranges in the order of the text, return the first after a position. After the last comes the first.
function nextRange(ranges, position) {
  return ranges.find(({ start }) => start > position) ?? ranges[0];
}
