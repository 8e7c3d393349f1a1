// Where the readings differ, and the answers that the user has chosen. The server narrows the forest by those.

const arcsDrawing = new Drawing();

// The explorer's arcs and its list of questions work on this. The explorer narrows a forest on the page, but here
// each choice goes to the server, which then sends the questions that are left.
const choicesOnServer = {
  watch: (update) => update(),
  shareOf: (answer) => Math.max(answer.share, Number.MIN_VALUE), // no answer is impossible, however unlikely
  isKept: () => false,
  isRejected: () => false,
  toggleKept: (_question, answer) => chooseAnswer(constraintOf(answer.claim, answer.affirms)),
  toggleRejected: (answer) => chooseAnswer(constraintOf(answer.claim, !answer.affirms)),
};

function constraintOf(claim, isTrue) {
  return isTrue ? claim.text : `not ${claim.text}`;
}

function showQuestions(message) {
  $("arcs-view").inert = false;
  const signal = arcsDrawing.renew(message);
  if (!signal) return;
  $("arcs-view").hidden = !message.questions.length;
  $("choices").replaceChildren();
  startQuestionList(message, choicesOnServer);
  if (message.questions.length) startArcs(message, choicesOnServer, signal);
}

function chooseAnswer(constraint) {
  if (!state.view.constraints.includes(constraint)) setAnswers([...state.view.constraints, constraint]);
}

function setAnswers(constraints) {
  const hadFocus = document.activeElement.closest("#chosen, #results");
  readings.reset();
  changeView({ constraints });
  showAnswers();
  // The button that was pressed is about to vanish.
  if (hadFocus) ($("chosen-answers").lastChild ?? $(`${state.view.tab}-tab`)).focus();
}

function showAnswers() {
  const { constraints } = state.view;
  $("chosen").hidden = !constraints.length;
  $("chosen-answers").replaceChildren(...constraints.map((constraint) => {
    const others = constraints.filter((other) => other !== constraint);
    return button(
      { "aria-label": `Undo ${constraint}`, title: "Undo" },
      () => setAnswers(others),
      `${constraint} ✕`,
    );
  }));
}
