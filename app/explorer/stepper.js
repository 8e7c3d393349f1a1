// The agenda and the chart after any step of the parse.

function startStepper(data, first, signal) {
  const AGENDA_SHOWN = 14;
  const steps = data.steps.map(([operation, edge, start, end, logprob, sources, packedInto, queued], at) => (
    { number: at + 1, operation, edge, start, end, logprob, sources, packedInto, queued }));
  const slider = $("position");
  const edgeText = (step) => step.edge.replace(" -> ", " → ");
  const spanText = (step) => `${step.start}-${step.end}`;

  function describe(step) {
    if (!step) return "Before the first step: the chart is empty, and the first edges are on the agenda.";
    const sources = step.sources.map((number) => `${number} (${edgeText(steps[number - 1])})`).join(" and ");
    const how = {
      scan: `read from "${data.tokens[step.start]}"`,
      predict: sources ? `predicted by edge ${sources}` : "predicted at the outset",
      complete: `by the fundamental rule from edges ${sources}`,
      pack: `${sources && `from ${sources}, `}equal to edge ${step.packedInto}, so it is packed there`,
    }[step.operation];
    const score = step.logprob === null ? "" : `; log probability ${step.logprob.toFixed(3)}`;
    return [`Step ${step.number} of ${steps.length}, ${step.operation}: `, make("b", {}, edgeText(step)), ` over ${spanText(step)}, ${how}${score}.`];
  }

  function showAgenda(now) {
    const waiting = steps.slice(now).filter((step) => step.queued <= now);
    const size = Object.entries(data.unreached).reduce((sum, [queued, count]) => sum + (queued <= now ? count : 0), waiting.length);
    const shown = waiting.slice(0, AGENDA_SHOWN).map((step) => make("li", {}, `${spanText(step)} ${edgeText(step)}`));
    if (size > shown.length) shown.push(make("li", {}, `… ${countText(size - shown.length)} more`));
    $("agenda-title").textContent = `Agenda: ${counted(size, "edge")}`;
    $("agenda").replaceChildren(...shown);
  }

  function showChart(now) {
    const current = steps[now - 1], cells = new Map(), packed = new Map();
    for (const step of steps.slice(0, now)) {
      if (step.packedInto) packed.set(step.packedInto, (packed.get(step.packedInto) ?? 0) + 1);
      else if (cells.has(spanText(step))) cells.get(spanText(step)).push(step);
      else cells.set(spanText(step), [step]);
    }
    const row = (step) => make("li", {
      class: step.number === (current.packedInto ?? now) ? "new" : current.sources.includes(step.number) ? "source" : "",
    }, `${step.number}: ${edgeText(step)}${packed.has(step.number) ? ` (+${packed.get(step.number)} packed)` : ""}`);
    const ordered = [...cells.values()].sort(([a], [b]) => a.start - b.start || a.end - b.end);
    $("chart").replaceChildren(...ordered.map((edges) => make("div", {},
      make("b", {}, spanText(edges[0])), ` ${excerpt(data.tokens.slice(edges[0].start, edges[0].end))}`, make("ol", {}, edges.map(row)))));
    $("chart-title").textContent = `Chart: ${counted(ordered.reduce((sum, edges) => sum + edges.length, 0), "edge")}`;
  }

  function scrollToNewest() {
    $("chart").scrollTop = ($("chart").querySelector(".new")?.offsetTop ?? 0) - $("chart").clientHeight / 2;
  }

  function go(target) {
    show(target);
    scrollToNewest();
  }

  function show(target) {
    const now = Math.max(0, Math.min(steps.length, target));
    slider.value = now;
    $("step").replaceChildren(...[describe(steps[now - 1])].flat());
    showAgenda(now);
    showChart(now);
  }

  slider.max = steps.length;
  slider.addEventListener("input", () => go(+slider.value));
  const moves = { first: -Infinity, back: -1, next: 1, last: Infinity };
  for (const [id, by] of Object.entries(moves)) $(id).addEventListener("click", () => go(+slider.value + by));
  $("steps-section").addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && event.target !== slider) go(+slider.value + by);
  });
  $("strategy").textContent = data.strategy;
  show(first);
  onResize($("chart"), scrollToNewest, signal); // scrolling now would lay out a chart that may be out of sight
}
