// The questions in words, as `chartwood explain` asks them. Each answer can be kept or rejected.

function startQuestionList(data, choices) {
  $("choices-section").hidden = data.questions.length === 0;
  data.questions.forEach((question, number) => {
    const rows = question.answers.map((answer) => answerRow(question, answer, data, choices));
    const heading = make("h3", {}, question.text);
    $("choices").append(make("li", { class: colourClass(number) }, heading, make("ul", {}, rows)));
  });
}

// The row is made once and then updated, so that the keyboard's focus stays where it is.
function answerRow(question, answer, data, choices) {
  const share = make("span", { class: "share" });
  const trees = make("span", { class: "trees" });
  const describe = (action) => ({ class: action, title: action, "aria-label": `${action} ${answer.brief}` });
  const keep = button(describe("keep"), () => choices.toggleKept(question, answer), "✓");
  const reject = button(describe("reject"), () => choices.toggleRejected(answer), "✕");
  const text = make("span", { class: "answer-text" }, make("bdi", {}, answer.text));
  const row = make(
    "li",
    { class: "answer", "data-claim": answer.claim.text },
    share,
    text,
    trees,
    keep,
    reject,
  );

  choices.watch(() => {
    const probability = choices.shareOf(answer);
    share.textContent = percent(probability);
    share.style.setProperty("--share", `${(100 * probability).toFixed(1)}%`);
    if (data.showsCounts) {
      const { count } = choices.massOf(answer);
      trees.textContent = counted(count, "tree");
      trees.dataset.count = count;
    }
    keep.setAttribute("aria-pressed", choices.isKept(answer));
    reject.setAttribute("aria-pressed", choices.isRejected(answer));
    row.classList.toggle("gone", probability === 0);
  });
  return row;
}
