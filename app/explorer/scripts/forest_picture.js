// The picture of the packed forest, which Graphviz has drawn. What the choices rule out fades, and a click on
// a constituent makes a choice. `pictured` gives the constituent of each node, by the node's id.

function startForestPicture(svg, pictured, tokens, choices, signal) {
  new Viewer($("forest"), $("forest-tools"), signal).show(svg);
  const nodes = [...svg.querySelectorAll(".node")];
  // Graphviz names the ends of a line in its title. The titles would show as tooltips, so they are then removed.
  const lines = [...svg.querySelectorAll(".edge")].map((element) => ({
    element,
    ends: element.querySelector("title").textContent.split("->"),
  }));
  for (const title of svg.querySelectorAll("title")) title.remove();

  for (const node of nodes) {
    const span = pictured[node.id];
    if (!span) continue;
    node.classList.add("phrase-node");
    node.dataset.label = span.label;
    node.append(makeSvg("title", {}, `${keyOf(span)} ${excerpt(tokens.slice(span.start, span.end))}`));
    node.addEventListener("click", () => cycleChoice(phraseClaim(span), choices));
  }
  choices.watch(() => {
    const gone = ruledOut(pictured, lines, choices.forest);
    for (const node of nodes) node.classList.toggle("gone", gone.has(node.id));
    for (const { element, ends } of lines) element.classList.toggle("gone", ends.some((id) => gone.has(id)));
  });
}

// The first click keeps a constituent, the second rejects it, and the third undoes that.
function cycleChoice(claim, choices) {
  const verdict = choices.verdictOn(claim);
  if (verdict === undefined) choices.choose(claim, true);
  else if (verdict) choices.choose(claim, false);
  else choices.withdraw(claim);
}

// The ids of the nodes that no tree of `forest` has.
function ruledOut(pictured, lines, forest) {
  const left = constituentsOf(forest);
  const gone = new Set(Object.keys(pictured).filter((id) => !left.has(keyOf(pictured[id]))));
  // An oval stands for an alternative, and is named n3_0 if it is under n3. It goes when its mother or a daughter does.
  for (const { ends } of lines) {
    const oval = ends.find((id) => id.includes("_"));
    if (oval && ends.some((id) => gone.has(id))) gone.add(oval);
  }
  return gone;
}
