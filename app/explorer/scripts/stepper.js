// The agenda and the chart after any step of the parse. Each step takes one edge off the agenda.
// Steps are numbered from 1, and `now` is the number of steps that have been taken.

const AGENDA_SHOWN = 14;
const WIDEST_TRIANGLE = 60; // words; for more, only the cells that have edges are listed

const edgeText = (step) => step.edge.replace(" -> ", " → ");
const spanText = (step) => `${step.start}-${step.end}`;

// Unpack a row that step_data.py writes. `queued` is the step after which the edge was on the agenda.
function readStep([operation, edge, start, end, logprob, sources, packedInto, queued], index) {
  return { number: index + 1, operation, edge, start, end, logprob, sources, packedInto, queued };
}

function startStepper(data, firstShown, signal) {
  const steps = data.steps.map(readStep);
  const slider = $("position");
  const hasTriangle = data.strategy === "cky" && data.tokens.length <= WIDEST_TRIANGLE;

  function show(wanted) {
    const now = clamp(wanted, 0, steps.length);
    slider.value = now;
    $("step").replaceChildren(...describeStep(steps, now, data.tokens));
    showAgenda(steps, now, data.unreached);
    if (hasTriangle) showTriangle(steps, now, data.tokens);
    else showChart(steps, now, data.tokens);
  }

  function move(by) {
    show(Number(slider.value) + by);
    scrollToNewestEdge();
  }

  slider.max = steps.length;
  slider.addEventListener("input", () => move(0));
  const moves = { first: -Infinity, back: -1, next: 1, last: Infinity };
  for (const [id, by] of Object.entries(moves)) $(id).addEventListener("click", () => move(by));
  $("stepper").addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && event.target !== slider) move(by); // The slider follows these keys by itself.
  });
  show(firstShown);
  // Scrolling now would make the browser lay out a chart that may be out of sight. This waits until it has.
  onResize($("chart"), scrollToNewestEdge, signal);
}

function scrollToNewestEdge() {
  const chart = $("chart");
  const newest = chart.querySelector(".new, .current");
  if (!newest) {
    chart.scrollTo(0, 0);
    return;
  }
  const frame = chart.getBoundingClientRect();
  const { left, top } = newest.getBoundingClientRect();
  chart.scrollBy(left - frame.left - frame.width / 2, top - frame.top - frame.height / 2);
}

function describeStep(steps, now, tokens) {
  if (now === 0) return ["Before the first step: the chart is empty, and the first edges are on the agenda."];
  const step = steps[now - 1];
  const score = step.logprob === null ? "" : `; log probability ${step.logprob.toFixed(3)}`;
  return [
    `Step ${now} of ${steps.length}, ${step.operation}: `,
    make("b", {}, edgeText(step)),
    ` over ${spanText(step)}, ${originOf(step, steps, tokens)}${score}.`,
  ];
}

function originOf(step, steps, tokens) {
  const sources = step.sources.map((number) => `${number} (${edgeText(steps[number - 1])})`).join(" and ");
  if (step.operation === "scan") return `read from "${tokens[step.start]}"`;
  if (step.operation === "predict") {
    return sources ? `predicted by edge ${sources}` : "predicted at the outset";
  }
  if (step.operation === "complete") return `by the fundamental rule from edges ${sources}`;
  const packing = `equal to edge ${step.packedInto}, so it is packed there`;
  return sources ? `from ${sources}, ${packing}` : packing;
}

// `unreached` counts the edges that were still waiting when the recording ended, by when they were queued.
function showAgenda(steps, now, unreached) {
  const waiting = steps.slice(now).filter((step) => step.queued <= now);
  let size = waiting.length;
  for (const [queued, count] of Object.entries(unreached)) {
    if (Number(queued) <= now) size += count;
  }
  const rows = waiting.slice(0, AGENDA_SHOWN).map((step) =>
    make("li", {}, `${spanText(step)} ${edgeText(step)}`)
  );
  if (size > rows.length) rows.push(make("li", {}, `… ${countText(size - rows.length)} more`));
  $("agenda-title").textContent = `Agenda: ${counted(size, "edge")}`;
  $("agenda").replaceChildren(...rows);
}

function showTriangle(steps, now, tokens) {
  $("chart").replaceChildren(triangleView(steps.slice(0, now), tokens));
  $("chart-title").textContent = "Chart: the categories from each row's position to each column's";
}

function showChart(steps, now, tokens) {
  const taken = steps.slice(0, now);
  const edges = taken.filter((step) => !step.packedInto);
  const packed = Map.groupBy(taken, (step) => step.packedInto);

  function row(step) {
    const current = taken.at(-1);
    const view = make("li", {}, `${step.number}: ${edgeText(step)}`);
    if (packed.has(step.number)) view.append(` (+${packed.get(step.number).length} packed)`);
    if (step.number === (current.packedInto ?? now)) view.className = "new";
    else if (current.sources.includes(step.number)) view.className = "source";
    return view;
  }

  function cell(cellEdges) {
    const [first] = cellEdges;
    const words = excerpt(tokens.slice(first.start, first.end));
    return make("div", {}, make("b", {}, spanText(first)), ` ${words}`, make("ol", {}, cellEdges.map(row)));
  }

  edges.sort((one, other) => one.start - other.start || one.end - other.end);
  $("chart").replaceChildren(...[...Map.groupBy(edges, spanText).values()].map(cell));
  $("chart-title").textContent = `Chart: ${counted(edges.length, "edge")}`;
}
