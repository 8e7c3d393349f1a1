// Asking the server about the grammar and the sentence, and handing each message of its answer to its view.

const PATIENCE = 400; // milliseconds until the page says that it is waiting
// Reading a large grammar at every key would take the processor from the editor, so that waits for a pause.
const LARGE_GRAMMAR = 50_000; // characters
const LARGE_GRAMMAR_PAUSE = 250; // milliseconds

let latestQuestion = 0; // its number; the answers to all earlier questions are ignored
let isAnswered = true;
let pauseTimer = null;

// Once one of these has come, the open tab is complete, and the user waits no longer.
const LAST_OF_TAB = [
  "questions",
  "repairs",
  "why",
  "forest",
  "steps",
  "suggestions",
  "refusal",
  "tests",
  "done",
];
const WORKING = "Working… You can go on typing.";

const LISTENERS = {
  colours: showColours,
  sentence: showSentence,
  findings: showGrammar,
  trees: showTrees,
  questions: showQuestions,
  repairs: showRepairs,
  why: (message) => whyNot.show(message),
  forest: showForest,
  steps: showSteps,
  suggestions: showSuggestions,
  addition: addRule,
  tests: (message) => testList.show(message),
  test: (message) => testList.showResult(message),
  unused: showUnused,
  "unused-progress": showUnusedProgress,
  refusal: ({ reason }) => {
    // The trees have come, and only what the tab adds to them is over a limit.
    showQuestions({ questions: [] });
    $("progress").textContent = `No more can be shown: ${reason}.`;
  },
  done: ({ failure }) => {
    isAnswered = true;
    if (failure) showFailure(failure);
  },
};

function showColours({ files }) {
  for (const [number, colours] of Object.entries(files)) {
    const draft = state.grammar.files[number];
    const sheet = grammarEditor.sheetOf(draft);
    if (sheet.text === draft.text) sheet.colours = colours;
  }
  grammarEditor.draw();
}

function showSentence(message) {
  const { words, trees = [], refusal } = message;
  if ($("progress").textContent !== WORKING) $("progress").textContent = "";
  $("results").classList.remove("stale");
  $("results").classList.toggle("blank", !words.length && !refusal);
  if (words.length || refusal) $("welcome").replaceChildren();
  if (!words.length) showTrees({ trees, legend: [], notes: [], summary: "" });
  if (refusal && state.view.tab !== "readings") showFailure(refusal);
  wordRow.show(words);
  showNoParse(message);
  readings.showLarge(trees);
}

function showTrees(message) {
  state.arePlacesCurrent = true;
  state.count = message.count;
  $("add-test").disabled = message.count === undefined;
  $("count").textContent = message.summary;
  readings.showList(message);
}

function showGrammar(message) {
  const { readable, empty, names } = message;
  showFindings(message);
  if (readable) state.isWeighted = message.weighted;
  // While a line is unreadable, its names are missing from the new list.
  if (readable || !state.names.categories.length) state.names = names;
  whyNot.offerCategories(state.names.categories);
  for (const id of ["tests", "tally", "count"]) $(id).classList.toggle("stale", !readable);
  if (readable) return;
  if (empty) {
    showSentence({ words: [] });
    showExamples();
    if (document.activeElement === document.body) grammarEditor.focus();
  } else if (wordRow.words.length) {
    $("results").classList.add("stale");
    $("progress").textContent = "The grammar cannot be read, so this is from before.";
  } else {
    $("progress").textContent = "The grammar cannot be read yet.";
  }
}

function showFailure(reason) {
  $("progress").textContent = `No answer: ${reason}.`;
  $("results").classList.add("stale");
}

function question(extras) {
  const { grammar, view } = state;
  return {
    grammar: grammar.name,
    texts: grammar.files.map((file) => (file.editable ? file.text : null)),
    before: grammar.files.map((file) => (file.editable ? file.before : null)),
    sentence: $("typed").value,
    tests: grammar.tests.text,
    view: { ...view, ...extras },
  };
}

// Wait until the browser has painted the page as it is now. A hidden page is never painted.
function painted() {
  return new Promise((resolve) => {
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(resolve)));
    setTimeout(resolve, PATIENCE);
  });
}

function stopWaiting(timer) {
  clearTimeout(timer);
  if ($("progress").textContent === WORKING) $("progress").textContent = "";
}

// Ask after an edit to the grammar.
function analyseSoon() {
  const size = state.grammar.files.reduce((sum, file) => sum + file.text.length, 0);
  if (size < LARGE_GRAMMAR) {
    analyse();
    return;
  }
  latestQuestion += 1;
  clearTimeout(pauseTimer);
  pauseTimer = setTimeout(analyse, LARGE_GRAMMAR_PAUSE);
}

// Ask now. `extras` are added to the view for this one question.
// The server ends an older answer when a newer question comes, from this tab of the browser or from another.
async function analyse(extras = {}, mayRetry = true) {
  if (!state.grammar) return;
  latestQuestion += 1;
  const number = latestQuestion;
  isAnswered = false;
  clearTimeout(pauseTimer);
  let hasBegun = false;
  const waiting = setTimeout(() => {
    if (number !== latestQuestion) return;
    $("progress").textContent = WORKING;
    if (!hasBegun) $("results").classList.add("stale");
  }, PATIENCE);
  try {
    for await (const message of messagesIn(await request("/analysis", "POST", question(extras)))) {
      if (number !== latestQuestion) continue;
      hasBegun = true;
      if (LAST_OF_TAB.includes(message.kind)) stopWaiting(waiting);
      LISTENERS[message.kind](message);
      if (message.kind === "sentence") await painted(); // nothing else may hold up the tree
    }
    if (number !== latestQuestion || isAnswered) return;
    if (mayRetry) analyse(extras, false);
    else showFailure("another tab has taken over; click here to go on");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (number === latestQuestion) showFailure(error.message);
  } finally {
    clearTimeout(waiting);
  }
}
