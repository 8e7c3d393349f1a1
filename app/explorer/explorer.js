// The views' state, and what follows from a click.

// Bring the elements of views.html to life. Aborting `signal` lets go of all that is outside them.
// Returns the function that adds the picture and the steps, which may come later.
function startViews(data, { signal = new AbortController().signal, step = 0 } = {}) {
  fill($("sentence"), { "aria-label": data.tokens.join(" ") },
    [make("sub", {}, "0"), ...data.tokens.flatMap((word, at) => [word, make("sub", {}, `${at + 1}`), make("wbr")])]);
  const remove = (selector) => document.querySelectorAll(selector).forEach((part) => part.remove());
  const startPicture = data.nodes && startReadings({ pictured: {}, ...data }, signal);
  if (!data.nodes) remove("#choosing, #forest-section");
  for (const section of document.querySelectorAll("#forest-section, #steps-section")) section.hidden = true;
  return (rest) => {
    fill($("notes"), {}, [...rest.omitted, ...rest.notes].map((note) => make("li", {}, note)));
    if (data.nodes) startPicture(rest);
    $("steps-section").hidden = false;
    if (rest.steps) startStepper({ ...data, ...rest }, step, signal);
    else remove("#steps-section, [href='#steps-section']");
  };
}

function startReadings(data, signal) {
  const whole = readForest(data);
  const original = insideOutside(whole);
  const constraints = new Map(); // by key: { span, kept }
  const spanOf = ([label, start, end]) => ({ label, start, end });
  const wordsOf = ({ start, end }) => excerpt(data.tokens.slice(start, end));
  const FIRST_READINGS = 5, MOST_READINGS = 160;

  // Elements are made once and then updated, so that the keyboard's focus stays where it is.
  const updates = [];
  let current = original, readingsShown = FIRST_READINGS, drawn = null, listed = [];
  const showTree = makeViewer($("tree"), $("tree-tools"), signal);

  function constrain(span, kept) {
    if (kept === null || constraints.get(keyOf(span))?.kept === kept) constraints.delete(keyOf(span));
    else constraints.set(keyOf(span), { span, kept });
    refresh();
  }

  function refresh() {
    current = constraints.size ? insideOutside(narrow(whole, constraints.values())) : original;
    readingsShown = FIRST_READINGS;
    for (const update of updates) update();
    const link = choicesAsLink([...constraints.values()]);
    history.replaceState(null, "", link ? `#${link}` : location.pathname + location.search);
    $("options").value = choicesAsOptions([...constraints.values()]);
    $("copy").disabled = !constraints.size;
  }

  function followLink() {
    constraints.clear();
    for (const choice of choicesInLink(location.hash.slice(1), data.tokens.length)) constraints.set(keyOf(choice.span), choice);
    refresh();
  }

  function showSummary() {
    const { total } = current;
    const noun = data.small ? "reading" : "tree";
    // An astronomical count tells nobody anything.
    let text = data.counted ? counted(total.count, noun) : `${counted(data.choices.length, "question")} worth asking`;
    if (constraints.size && !total.count) text = "No reading agrees with all your choices";
    else if (constraints.size && !data.counted) text = `Your choices keep ${percent(total, original.total)} of the probability`;
    else if (constraints.size) {
      text = `${countText(total.count)} of ${counted(original.total.count, noun)}`;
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

  // A side is a constituent that it alone has, or else the lack of those of its `rivals`.
  function sideView({ gloss, span }, rivals) {
    const share = make("div", { class: "share" }), trees = make("div", { class: "trees" });
    const names = rivals.map(({ label }) => label);
    const lack = button({ class: "neither" }, () => {
      const undo = rivals.every((rival) => constraints.get(keyOf(rival))?.kept === false);
      for (const rival of rivals) undo ? constraints.delete(keyOf(rival)) : constraints.set(keyOf(rival), { span: rival, kept: false });
      refresh();
    }, names.length > 1 ? "None of these" : `No such ${names[0]}`);
    const view = make("li", { class: "analysis" }, make("div", {}, share, trees),
      make("div", {}, make("div", { class: "gloss" }, gloss), span ? phraseView(spanOf(span)) : lack));
    trees.hidden = !data.counted;
    lack.disabled = rivals.some(({ start, end }) => start === end);
    updates.push(() => {
      const mass = span ? massOfConstituent(current, spanOf(span)) : massOfNone(current, rivals);
      share.textContent = percent(mass, current.total);
      share.style.setProperty("--share", share.textContent.replace(/[<>]/, ""));
      trees.textContent = counted(mass.count, "tree");
      trees.dataset.count = mass.count;
      lack.setAttribute("aria-pressed", rivals.every((rival) => constraints.get(keyOf(rival))?.kept === false));
      view.classList.toggle("gone", !mass.count);
    });
    return view;
  }

  function questionView({ title, sides }) {
    const spans = sides.filter(({ span }) => span).map(({ span }) => spanOf(span));
    return make("li", {}, make("h3", {}, title), make("ul", {}, sides.map((side) => sideView(side, spans))));
  }

  // The labels of the listed trees, the questions and the forest picture.
  function showLegend() {
    const spans = [...Object.values(data.pictured), ...data.choices.flatMap(({ label, sides }) => [[label], ...sides.map(({ span }) => span ?? [])])];
    const inView = new Set([...listed.flat().filter((node) => node?.key).map((node) => node.label), ...spans.map(([label]) => label)]);
    const shown = data.legend.filter(([label]) => inView.has(label));
    $("legend").replaceChildren(...shown.map(([label, meaning]) => make("div", {}, make("dt", {}, label), make("dd", {}, meaning))));
  }

  function showReadings() {
    const best = kBest(current.forest, readingsShown), trees = listed = best.map(flatten);
    const usual = new Set((trees[0] ?? []).map((node) => node?.key));
    const rows = best.map((derivation, rank) => button({}, () => draw(rank),
      make("b", {}, `${rank + 1}.`, data.weighted ? ` ${percent(single(derivation.score), current.total)}` : ""),
      bracketView(trees[rank], usual)));

    function draw(rank) {
      rows.forEach((row, other) => row.setAttribute("aria-pressed", other === rank));
      const score = data.weighted ? ` (log probability ${best[rank].score.toFixed(3)})` : "";
      $("tree-title").textContent = (rank || !data.weighted ? `Tree ${rank + 1}` : "The best tree") + score;
      drawn = trees[rank];
      showTree(treeView(drawn, usual));
      $("meaning").textContent = [...new Set(data.meanings.filter(([tree]) => tree === asBrackets(drawn)).map(([, line]) => line))].join("\n");
      showLegend();
    }

    $("readings").replaceChildren(...rows.map((row) => make("li", {}, row)));
    $("more").hidden = best.length >= current.total.count || readingsShown >= MOST_READINGS;
    $("tree-title").textContent = "No reading";
    $("meaning").textContent = "";
    showTree(drawn = null);
    if (best.length) draw(0);
  }

  function startPicture({ picture, pictured }) {
    data.pictured = pictured;
    if (picture) $("forest").append(new DOMParser().parseFromString(picture, "image/svg+xml").documentElement);
    const svg = $("forest").querySelector("svg");
    $("forest-section").hidden = !svg;
    if (!svg) return;
    makeViewer($("forest"), $("forest-tools"), signal)(svg);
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
    updates.at(-1)();
    showLegend();
  }

  fill($("choices"), {}, data.choices.map(questionView));
  if (!data.choices.length) $("choices").append(make("li", {}, "There is nothing to choose."));
  $("reset").addEventListener("click", () => { constraints.clear(); refresh(); $("bar").querySelector("a").focus(); });
  $("more").addEventListener("click", () => {
    const next = readingsShown;
    readingsShown *= 2;
    showReadings();
    $("readings").children[next]?.firstChild.focus();
  });
  updates.push(showSummary, showReadings);
  followLink();
  addEventListener("hashchange", followLink, { signal });
  // The link holds the choices, so going to a section must leave it alone.
  for (const link of document.querySelectorAll("#bar a")) {
    link.addEventListener("click", (event) => { event.preventDefault(); document.querySelector(link.hash).scrollIntoView(); });
  }
  onResize($("stage"), () => document.documentElement.style.setProperty("--stage", `${$("stage").offsetHeight}px`), signal);
  $("copy").addEventListener("click", () => copyFrom($("options")));
  $("saving").append(...[
    ["Brackets", "tree.mrg", asBrackets],
    ["SVG", "tree.svg", (parts) => asSvg(treeView(parts, { has: () => true }))],
    ["LaTeX", "tree.tex", (parts) => asLatex(parts, data.latex)],
  ].map(([name, file, write]) => button({}, () => drawn && download(file, write(drawn)), name)));
  return startPicture;
}
