// The chart of the CKY strategy as the textbook's triangle: a row for each start, and a column for each end.
// A cell lists the categories that have been found over its words. Active edges have no place in it.

function isPassive(step) {
  return step.edge.endsWith("•") || !step.edge.includes(" -> "); // the second is a word's own edge
}

function categoryOf(step) {
  return step.edge.split(" -> ")[0];
}

// Return the numbers of the passive edges that a step is built from. An active edge stands for its daughters.
function daughtersOf(step, steps) {
  const sources = step.sources.map((number) => steps[number - 1]);
  return sources.flatMap((source) => (isPassive(source) ? [source.number] : daughtersOf(source, steps)));
}

// `taken` are the steps so far, and the last of them is the one that is shown.
function triangleView(taken, tokens) {
  const current = taken.at(-1);
  const daughters = current ? daughtersOf(current, taken) : [];
  const passive = taken.filter(isPassive);
  const cells = Map.groupBy(passive.filter((step) => !step.packedInto), spanText);
  const packed = Map.groupBy(passive, (step) => step.packedInto);

  function entry(step) {
    const ways = [step, ...packed.get(step.number) ?? []];
    const title = ways.map((way) => `${way.number}: ${edgeText(way)}`).join("\n");
    const view = make("li", { title }, categoryOf(step));
    if (ways.length > 1) view.append(make("small", {}, `×${ways.length}`));
    if (ways.includes(current)) view.className = "new";
    else if (daughters.includes(step.number)) view.className = "source";
    return view;
  }

  function cell(start, end) {
    const edges = cells.get(spanText({ start, end })) ?? [];
    const view = make("td", { "data-span": spanText({ start, end }) }, make("ul", {}, edges.map(entry)));
    view.classList.toggle("unused", start >= end && !edges.length);
    view.classList.toggle("current", current?.start === start && current.end === end);
    return view;
  }

  // Only a grammar with empty rules has edges that start where they end.
  const positions = [...Array(tokens.length + 1).keys()];
  const hasEmptyEdges = passive.some((step) => step.start === step.end);
  const starts = hasEmptyEdges ? positions : positions.slice(0, -1);
  const ends = hasEmptyEdges ? positions : positions.slice(1);
  const headings = ends.map((end) =>
    make("th", { scope: "col" }, tokens[end - 1] ?? "", make("sub", {}, `${end}`))
  );
  const rows = starts.map((start) =>
    make(
      "tr",
      {},
      make("th", { scope: "row" }, make("sub", {}, `${start}`)),
      ends.map((end) => cell(start, end)),
    )
  );
  return make("table", { class: "triangle" }, make("tr", {}, make("th"), headings), rows);
}
