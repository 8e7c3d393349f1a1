// The first view: the sentence, with an arc for each answer. A click on an arc keeps that answer.
// question_data.py has laid everything out, at several widths. This draws the widest layout that fits.

const THINNEST_LINE = 0.8; // of an impossible answer
const THICKEST_LINE = 6; // of a certain one
const ARCS_MARGIN = 5; // leaves room for the outline of a label that has the focus
const ARCS_ZOOM = 1.2; // at most
const ARCS_SHRINK = 0.9; // A layout may shrink to this before a narrower one is taken.
const ARCS_HELP = "Click an answer to keep it, and again to undo. Shift and a click rejects it.";

// The style sheet gives each of eight questions a colour.
const colourClass = (questionNumber) => `colour-${questionNumber % 8}`;

function startArcs(data, choices, signal) {
  const frame = $("arcs");
  let shownLayout = null;
  let strokes = [];

  function fitToFrame() {
    const fits = (layout) => layout.width * ARCS_SHRINK <= frame.clientWidth;
    const layout = data.arcs.find(fits) ?? data.arcs.at(-1);
    if (layout === shownLayout) return;
    shownLayout = layout;
    strokes = layout.strokes.map((stroke) => strokeView(stroke, data, choices));
    frame.replaceChildren(arcsPicture(layout, strokes, data.arcSizes));
    $("arcs-key").textContent = strokes.length ? `${layout.key} ${ARCS_HELP}` : data.verdict;
    update();
  }

  function update() {
    for (const stroke of strokes) stroke.update();
  }

  frame.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    const labels = [...frame.querySelectorAll(".arc-label")];
    if (!step || !labels.includes(event.target)) return;
    event.preventDefault();
    labels.at((labels.indexOf(event.target) + step) % labels.length).focus();
  });
  fitToFrame();
  choices.watch(update);
  // The bar is as wide as the frame. The frame itself is not watched, since each layout changes its height.
  onResize($("bar"), fitToFrame, signal);
}

function arcsPicture(layout, strokes, sizes) {
  const width = layout.width + 2 * ARCS_MARGIN;
  const height = layout.height + 2 * ARCS_MARGIN;
  const boxes = layout.boxes.map((box) => (
    roundedBox(box.at, box.width, sizes.boxHeight, { class: `subject ${colourClass(box.question)}` })
  ));
  const words = layout.words.map((word) => wordView(word, sizes));
  // The labels come last so that no line covers one, and in the order of the questions for the Tab key.
  const inOrder = strokes.toSorted((one, other) =>
    one.question - other.question || one.answer - other.answer
  );
  const svg = makeSvg(
    "svg",
    { viewBox: `${-ARCS_MARGIN} ${-ARCS_MARGIN} ${width} ${height}` },
    boxes,
    words,
    inOrder.map((stroke) => stroke.line),
    inOrder.map((stroke) => stroke.label),
  );
  svg.style.maxWidth = `${width * ARCS_ZOOM}px`;
  return svg;
}

function roundedBox([x, y], width, height, attributes) {
  return makeSvg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 7, ...attributes });
}

function wordView({ text, position, isEcho, at: [x, y] }, sizes) {
  const view = makeSvg("text", { x, y, "font-size": sizes.word, class: isEcho ? "echo" : "word" }, text);
  if (position !== null) view.dataset.position = position;
  return view;
}

// One answer: its `line`, its `label`, and the function that brings both up to date.
function strokeView(stroke, data, choices) {
  const sizes = data.arcSizes;
  const question = data.questions[stroke.question];
  const answer = question.answers[stroke.answer];
  const colour = colourClass(stroke.question);

  const [start, ...controlPoints] = stroke.curve;
  const d = `M ${start} C ${controlPoints.join(" ")}`;
  const path = makeSvg("path", { d, class: answer.affirms ? "curve" : "curve denial" });
  const arrow = makeSvg("polygon", {});
  const target = makeSvg("path", { d, class: "target" }); // wide and invisible, so that a thin line is easy to hit
  const line = makeSvg("g", { class: `arc ${colour}`, "data-claim": answer.claim.text }, target, path, arrow);

  const [x, y] = stroke.labelAt;
  const text = makeSvg("text", { x, y, "font-size": sizes.label });
  const label = makeSvg(
    "g",
    { class: `arc-label ${colour}`, role: "button", tabindex: 0, "data-claim": answer.claim.text },
    makeSvg("title", {}, `${question.text} ${answer.text}`),
    roundedBox(stroke.labelAt, stroke.labelWidth, sizes.labelHeight, {}),
    text,
  );

  function setOnBoth(className, isOn) {
    line.classList.toggle(className, isOn);
    label.classList.toggle(className, isOn);
  }

  function choose(event) {
    if (event.shiftKey) choices.toggleRejected(answer);
    else choices.toggleKept(question, answer);
  }

  for (const part of [line, label]) {
    part.addEventListener("click", choose);
    part.addEventListener("pointerenter", () => setOnBoth("pointed", true));
    part.addEventListener("pointerleave", () => setOnBoth("pointed", false));
  }
  label.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    choose(event);
  });

  function update() {
    const share = choices.shareOf(answer);
    const weight = THINNEST_LINE + (THICKEST_LINE - THINNEST_LINE) * share;
    if (stroke.shape !== "tag") path.setAttribute("stroke-width", weight);
    if (stroke.tip) {
      arrow.setAttribute("points", arrowCorners(stroke.curve.at(-1), stroke.tip, weight).join(" "));
    }
    text.textContent = `${stroke.name} ${percent(share)}`.trim();
    label.setAttribute("aria-label", `${question.text} ${answer.text}: ${percent(share)}`);
    label.setAttribute("aria-pressed", choices.isKept(answer));
    setOnBoth("gone", share === 0);
    setOnBoth("rejected", choices.isRejected(answer));
  }

  return { question: stroke.question, answer: stroke.answer, line, label, update };
}

// An arrow points straight up or down, from the end of its line.
function arrowCorners([x, y], tip, lineWeight) {
  const halfWidth = lineWeight / 2 + 3.5;
  return [[x - halfWidth, y], [x + halfWidth, y], tip];
}
