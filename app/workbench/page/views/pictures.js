// The "Forest" and "Steps" tabs, which show two of the explorer's views.

const forestDrawing = new Drawing();
const stepsDrawing = new Drawing();

function showForest(message) {
  const signal = forestDrawing.renew(message);
  if (!signal) return;
  const { picture, pictured, omitted } = message;
  const hint = picture ? "Click a phrase to keep only the trees that have it." : "There is no forest.";
  const tools = make("span", { class: "tools" });
  const heading = make("div", { class: "heading" }, make("p", { class: "hint" }, omitted[0] ?? hint), tools);
  $("forest-panel").replaceChildren(heading);
  if (!picture) return;
  const frame = make("div", {
    id: "forest",
    class: "drawing",
    tabindex: 0,
    role: "group",
    "aria-label": "The forest",
  });
  const svg = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  for (const title of svg.querySelectorAll("title")) title.remove();
  for (const node of svg.querySelectorAll(".node")) {
    const span = pictured[node.id];
    if (!span) continue;
    node.classList.add("phrase-node");
    node.addEventListener("click", () => chooseAnswer(keyOf(span)));
  }
  $("forest-panel").append(frame);
  new Viewer(frame, tools, signal).show(svg);
}

function showSteps(message) {
  const signal = stepsDrawing.renew(message);
  if (!signal) return;
  $("strategy-choice").hidden = !message.steps;
  if (!message.steps) {
    $("stepping").replaceChildren(
      make("p", { class: "hint" }, "A latent grammar has no agenda to step through."),
    );
    return;
  }
  $("chosen-strategy").value = message.strategy;
  $("steps-note").textContent = message.omitted.join(" ");
  $("stepping").replaceChildren($("stepper-markup").content.cloneNode(true));
  startStepper(message, Infinity, signal);
}
