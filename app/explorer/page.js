// The page's state, and what follows from a click.

const data = JSON.parse($("data").textContent);
const whole = readForest(data);
const original = insideOutside(whole);
const constraints = new Map(); // by key: { span, kept }
const spanOf = ([label, start, end]) => ({ label, start, end });
const wordsOf = ({ start, end }) => excerpt(data.tokens.slice(start, end));
const FIRST_READINGS = 5, MOST_READINGS = 160;

// Elements are made once and then updated, so that the keyboard's focus stays where it is.
const updates = [];
let current = original, readingsShown = FIRST_READINGS;

function constrain(span, kept) {
  if (kept === null || constraints.get(keyOf(span))?.kept === kept) constraints.delete(keyOf(span));
  else constraints.set(keyOf(span), { span, kept });
  refresh();
}

function refresh() {
  current = constraints.size ? insideOutside(narrow(whole, constraints.values())) : original;
  readingsShown = FIRST_READINGS;
  for (const update of updates) update();
}

function showSummary() {
  const { total } = current;
  let text = counted(total.count, "reading");
  if (constraints.size && !total.count) text = "No reading agrees with all your choices";
  else if (constraints.size) {
    text = `${countText(total.count)} of ${counted(original.total.count, "reading")}`;
    if (data.weighted) text += `, with ${percent(total, original.total)} of the probability`;
  }
  $("summary").textContent = text;
  $("summary").dataset.count = total.count;
  $("constraints").replaceChildren(...[...constraints].map(([key, { span, kept }]) => button(
    { "aria-label": `Undo: ${kept ? "keep" : "reject"} ${key}`, title: "Undo" },
    () => { constrain(span, null); ($("constraints").firstChild ?? $("bar").querySelector("a")).focus(); },
    `${kept ? "✓" : "✕"} ${key}`)));
  $("reset").hidden = !constraints.size;
}

function phraseView(span) {
  const view = make("span", { class: "phrase" }, make("span", {}, make("b", {}, span.label), ` ${wordsOf(span) || "(empty)"}`));
  // A constituent of every reading is no choice.
  const trees = massOfConstituent(original, span).count;
  for (const [name, sign, kept] of span.start < span.end && trees !== original.total.count ? [["keep", "✓", true], ["reject", "✕", false]] : []) {
    const label = `${name} ${span.label} ${wordsOf(span)}`;
    const toggle = button({ class: name, "data-span": keyOf(span), "aria-label": label, title: `${name} ${keyOf(span)}` }, () => constrain(span, kept), sign);
    updates.push(() => toggle.setAttribute("aria-pressed", constraints.get(keyOf(span))?.kept === kept));
    view.append(toggle);
  }
  return view;
}

// The daughters in order: constituents, and between them the words that the rule itself holds.
function daughtersView(mother, constituents) {
  let position = mother.start;
  const wordsUpTo = (end) => make("span", {}, ` ${data.tokens.slice(position, end).join(" ")} `);
  const views = constituents.flatMap((span) => {
    const before = wordsUpTo(span.start);
    position = span.end;
    return [before, phraseView(span)];
  });
  return make("div", {}, views, wordsUpTo(mother.end));
}

function analysisView(mother, analysis) {
  const constituents = analysis.constituents.map(spanOf);
  const share = make("div", { class: "share" }), trees = make("div", { class: "trees" });
  const view = make("li", { class: "analysis" }, make("div", {}, share, trees),
    make("div", {}, make("div", { class: "gloss" }, analysis.gloss), daughtersView(mother, constituents)));
  updates.push(() => {
    // A word's class is a constituent with no other constituent below it.
    const mass = mother.label === null ? massOfAnalysis(current, constituents[0], []) : massOfAnalysis(current, mother, constituents);
    // One tree can have an empty constituent twice; its analyses still add up to 100% at most.
    const visits = massOfConstituent(current, mother);
    share.textContent = percent(mass, visits.log > current.total.log + 1e-9 ? visits : current.total);
    share.style.setProperty("--share", share.textContent.replace(/[<>]/, ""));
    trees.textContent = counted(mass.count, "tree");
    trees.dataset.count = mass.count;
    view.classList.toggle("gone", !mass.count);
  });
  return view;
}

// The labels of the listed readings, the choice points and the forest picture.
function showLegend(nodes) {
  const spans = [...Object.values(data.pictured), ...data.choices.flatMap((choice) => [choice.span, ...choice.analyses.flatMap((a) => a.constituents)])];
  const inView = new Set([...nodes.filter((node) => node?.key).map((node) => node.label), ...spans.map(([label]) => label)]);
  const shown = data.legend.filter(([label]) => inView.has(label));
  $("legend").replaceChildren(...shown.map(([label, meaning]) => make("div", {}, make("dt", {}, label), make("dd", {}, meaning))));
}

function showReadings() {
  const best = kBest(current.forest, readingsShown), trees = best.map(flatten);
  const usual = new Set((trees[0] ?? []).map((node) => node?.key));
  const rows = best.map((derivation, rank) => button({}, () => draw(rank),
    make("b", {}, `${rank + 1}.`, data.weighted ? ` ${percent(single(derivation.score), current.total)}` : ""),
    bracketView(trees[rank], usual)));

  function draw(rank) {
    rows.forEach((row, other) => row.setAttribute("aria-pressed", other === rank));
    const score = data.weighted ? ` (log probability ${best[rank].score.toFixed(3)})` : "";
    $("tree-title").textContent = (rank || !data.weighted ? `Reading ${rank + 1}` : "The best reading") + score;
    $("tree").replaceChildren(treeView(trees[rank], usual));
    showLegend(trees.flat());
  }

  $("readings").replaceChildren(...rows.map((row) => make("li", {}, row)));
  $("more").hidden = best.length >= current.total.count || readingsShown >= MOST_READINGS;
  $("tree-title").textContent = "No reading";
  $("tree").replaceChildren();
  if (best.length) draw(0);
}

function startPicture() {
  const svg = $("forest").querySelector("svg");
  $("forest-section").hidden = !svg;
  if (!svg) return;
  fitDrawing(svg, (svg.viewBox.baseVal.width * 4) / 3);
  $("forest").scrollLeft = ($("forest").scrollWidth - $("forest").clientWidth) / 2; // where the root is
  const nodes = [...svg.querySelectorAll(".node")];
  const lines = [...svg.querySelectorAll(".edge")].map((line) => [line, ...line.querySelector("title").textContent.split("->")]);
  for (const title of svg.querySelectorAll("title")) title.remove();
  for (const node of nodes.filter(({ id }) => data.pictured[id])) {
    const span = spanOf(data.pictured[node.id]);
    if (span.start === span.end) continue;
    node.classList.add("phrase-node");
    node.append(makeSvg("title", {}, `${keyOf(span)} ${wordsOf(span)}`));
    node.addEventListener("click", () => constrain(span, !constraints.has(keyOf(span)) || (constraints.get(keyOf(span)).kept ? false : null)));
  }
  updates.push(() => {
    const gone = new Set(Object.keys(data.pictured).filter((id) => !current.byKey.has(keyOf(spanOf(data.pictured[id])))));
    // An oval, named n3_0 under n3, goes with its mother or with any daughter.
    for (const [, ...ends] of lines) {
      const oval = ends.find((id) => id.includes("_"));
      if (oval && ends.some((id) => id !== oval && gone.has(id))) gone.add(oval);
    }
    for (const node of nodes) node.classList.toggle("gone", gone.has(node.id));
    for (const [line, from, to] of lines) line.classList.toggle("gone", gone.has(from) || gone.has(to));
  });
}

fill($("sentence"), {}, [make("sub", {}, "0"), ...data.tokens.flatMap((word, at) => [word, make("sub", {}, `${at + 1}`), make("wbr")])]);
fill($("notes"), {}, [...data.omitted, ...data.notes].map((note) => make("li", {}, note)));
fill($("choices"), {}, data.choices.map((choice) => make("li", {},
  make("h3", {}, choice.title), make("ul", {}, choice.analyses.map((analysis) => analysisView(spanOf(choice.span), analysis))))));
if (!data.choices.length) $("choices").append(make("li", {}, "There is nothing to choose."));
$("reset").addEventListener("click", () => { constraints.clear(); refresh(); $("bar").querySelector("a").focus(); });
$("more").addEventListener("click", () => {
  const next = readingsShown;
  readingsShown *= 2;
  showReadings();
  $("readings").children[next]?.firstChild.focus();
});
updates.push(showSummary, showReadings);
startPicture();
refresh();
if (data.steps) startStepper(data);
else for (const part of document.querySelectorAll("#steps-section, [href='#steps-section']")) part.remove();
