// The page's state, and what follows from an edit, a new sentence or another grammar. This script starts the page.

// What the user is looking at, as `View` in jobs.py describes it.
const FIRST_VIEW = { tab: "readings", constraints: [], enlarged: 1, listed: 6, intended: "", strategy: "" };
const NO_NAMES = { categories: [], words: [], features: [], bare: false, comment: "#" };

const state = {
  grammar: null, // the open one of `grammars`
  inEditor: null, // the one of its drafts that is shown
  view: { ...FIRST_VIEW, unused: false },
  names: NO_NAMES, // what the editor can complete
  count: undefined, // the sentence's number of trees, once that is known, as `testLine` takes it
  isWeighted: false,
  arePlacesCurrent: false, // whether the trees' rules still stand where the server said
};

const desk = JSON.parse($("data").textContent);
const drafts = desk.documents.map((file, number) => new Draft(file, number));
const grammars = desk.grammars.map(({ name, documents, example }) => {
  const files = documents.map((number) => drafts[number]);
  const { key } = files[0];
  const tests = drafts[desk.tests] ?? new Draft({ name: "tests.txt", key: `tests ${key}` });
  return { name, example, files, key, tests };
});

const grammarEditor = new Editor($("grammar-editor"), {
  edited,
  contextAt: (before) => completionContext(before, state.names),
  commentMark: () => state.names.comment,
  pointedAt: markNodesOfRuleAt,
  followed: goToRulesOfCategoryAt,
});
const testsEditor = new Editor($("tests-editor"), {
  edited,
  contextAt: (before) => ({ typed: before.match(NAME_AT_END)[0], candidates: state.names.words }),
  commentMark: () => "#",
});
const wordRow = new WordRow((isFinished) => whyNot.wordsSelected(isFinished));
const readings = new Readings();
const whyNot = new WhyNot();
const testList = new TestList();

function allDrafts() {
  return new Set(grammars.flatMap(({ files, tests }) => [...files, tests]));
}

function edited(draft, text) {
  const { files } = state.grammar;
  // The tests are compared with the whole grammar as it was before this run of edits.
  if (files.includes(draft) && !files.some((file) => file.edited)) {
    for (const file of files) file.before = file.text;
  }
  draft.edit(text);
  saveFailure = null;
  changed();
}

// The server is asked first, so that it works while the page is drawn.
function changed() {
  state.arePlacesCurrent = false;
  analyseSoon();
  showFiles();
}

function changeView(changes) {
  Object.assign(state.view, changes);
  analyse();
}

// What was chosen and selected was about another sentence.
function forgetSentence() {
  state.view.constraints = [];
  state.count = undefined;
  $("arcs-view").inert = true; // until those of the new sentence have come
  readings.reset();
  wordRow.select(null);
  if (document.activeElement !== $("why-tree")) $("why-tree").value = "";
  state.view.intended = whyNot.intended();
  showAnswers();
  $("results").scrollTop = 0;
}

function setSentence(sentence) {
  if ($("typed").value !== sentence) $("typed").value = sentence;
  kept.set(`sentence ${state.grammar.key}`, sentence);
  forgetSentence();
  analyse();
}

function chooseSentence(sentence) {
  setSentence(sentence);
  $("typed").scrollIntoView({ block: "nearest" });
}

// `file` is the number of one of the grammar's files.
function goToPlace(file, position) {
  showFile(state.grammar.files[file]);
  grammarEditor.goTo(position);
}

// From a use of a category go to its first rule, and from one of its rules to the next, in whichever file.
function goToRulesOfCategoryAt(position) {
  const category = grammarEditor.sheet.categoryAt(position);
  const { files } = state.grammar;
  const places = files.flatMap((draft, file) =>
    grammarEditor.sheetOf(draft).leftSidesOf(category).map((range) => ({ file, ...range }))
  );
  if (!places.length) return;
  const here = places.findIndex(({ file, start, end }) =>
    files[file] === state.inEditor && start <= position && position <= end
  );
  const next = places[(here + 1) % places.length];
  goToPlace(next.file, next.start);
}

async function openGrammar(grammar) {
  await Promise.all([...grammar.files, grammar.tests].map((draft) => draft.open()));
  if ($("grammars").value !== grammar.name) return; // another has been chosen since
  state.grammar = grammar;
  state.names = NO_NAMES;
  kept.set("grammar", grammar.key);
  showFileTabs();
  showFile(grammar.files[0]);
  $("typed").disabled = false;
  const firstSentence = grammar.example || firstTestSentence(grammar.tests.text) || "";
  setSentence(kept.get(`sentence ${grammar.key}`) ?? firstSentence);
}

function togglePressed(toggle) {
  const isPressed = toggle.ariaPressed !== "true";
  toggle.ariaPressed = isPressed;
  return isPressed;
}

function toggleTestsEditor() {
  const isEditing = togglePressed($("edit-tests"));
  $("tests-editor").hidden = !isEditing;
  $("tests").hidden = isEditing;
  if (isEditing) testsEditor.goTo(state.grammar.tests.text.length);
}

function toggleUnused() {
  changeView({ unused: togglePressed($("show-unused")) });
  if (!state.view.unused) showUnused();
}

function onPageKey(event) {
  const isCommand = event.ctrlKey || event.metaKey;
  if (!state.grammar) return;
  if (isCommand && event.key.toLowerCase() === "s") {
    if (!$("save").hidden) save();
    else if (state.inEditor.editable) downloadDraft(state.inEditor);
  } else if (isCommand && event.key === "Enter") {
    if (document.activeElement === $("typed")) grammarEditor.focus();
    else $("typed").focus();
  } else if (event.key === "F8") {
    goToNextSlip();
  } else {
    return;
  }
  event.preventDefault();
}

const CLICKS = {
  save,
  revert,
  download: () => downloadDraft(state.inEditor),
  "download-tests": () => downloadDraft(state.grammar.tests),
  "edit-tests": toggleTestsEditor,
  "show-unused": toggleUnused,
  "add-test": () => {
    if (state.count !== undefined) addTest(state.count);
  },
  "pin-answers": () => addPin(state.view.constraints.join(", ")),
  "clear-answers": () => setAnswers([]),
  progress: () => {
    if (!isAnswered) analyse();
  },
};
for (const [id, action] of Object.entries(CLICKS)) $(id).addEventListener("click", action);

$("typed").addEventListener("input", () => setSentence($("typed").value));
$("chosen-strategy").addEventListener("change", () => changeView({ strategy: $("chosen-strategy").value }));
$("grammars").addEventListener("change", () => {
  openGrammar(grammars[$("grammars").selectedIndex]).catch((error) => showFailure(error.message));
});
addEventListener("keydown", onPageKey);
addEventListener("pagehide", keepDrafts);
addEventListener("beforeunload", (event) => {
  if ([...allDrafts()].some((draft) => draft.edited)) event.preventDefault();
});

makeSplitter($("between-columns"), $("writing"), "--grammar-width");
makeSplitter($("between-rows"), $("writing"), "--grammar-height");
makeSplitter($("above-findings"), $("checked"), "--findings-height");
startTabs();
$("grammars").append(...grammars.map(({ name }) => make("option", { value: name }, name)));
$("grammars").hidden = grammars.length < 2;
$("grammars").selectedIndex = Math.max(0, grammars.findIndex(({ key }) => key === kept.get("grammar")));
openGrammar(grammars[$("grammars").selectedIndex]).then(watchDisk);
