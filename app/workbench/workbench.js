// The page's state, and what follows from typing, saving and a change on disk.

const PATIENCE = 400, WATCH = 1000; // milliseconds: before saying "working"; between looks at the disk

const desk = JSON.parse($("data").textContent);
const drafts = desk.documents.map((file, number) => new Draft(file, number));
const grammars = desk.grammars.map(({ name, documents, example }) => {
  const files = documents.map((number) => drafts[number]), key = files[0].key;
  return { name, example, files, key, tests: drafts[desk.tests] ?? new Draft({ name: "tests.txt", key: `tests ${key}` }) };
});
let grammar, inEditor, findings = [], trees = null, serial = 0, mishap = null, offline = false, unfinished = false;

const openDrafts = () => [...grammar.files, grammar.tests];
const unsaved = () => openDrafts().filter((draft) => draft.savable && draft.edited);
const grammarEditor = makeEditor($("grammar-editor"), edit), testsEditor = makeEditor($("tests-editor"), edit);

function edit(draft, text) {
  if (grammar.files.includes(draft) && !grammar.files.some((file) => file.edited)) for (const file of grammar.files) file.before = file.text;
  draft.edit(text);
  mishap = null;
  changed();
}

// The server is asked first, so that it works while the page is drawn.
function changed() {
  analyse();
  showState();
}

function showState() {
  $("grammar-editor").hidden = $("download").hidden = !inEditor.editable;
  $("parse-only").hidden = inEditor.editable;
  $("parse-only").textContent = `${inEditor.name} is for parsing only: ${inEditor.latent ? "a latent grammar is learnt, not written" : "a file of over 2 MiB is too large for this editor"}.`;
  if (inEditor.editable) grammarEditor.show(inEditor, "S -> NP VP");
  testsEditor.show(grammar.tests, "2 : a sentence with two trees\n* no sentence this");
  grammarEditor.remark(findings.filter(({ file }) => file === inEditor.name));
  grammar.files.forEach((file, at) => $("files").children[at]?.setAttribute("aria-pressed", file === inEditor));
  const edited = openDrafts().some((draft) => draft.edited), names = unsaved().map(({ name }) => name);
  const copy = inEditor.editable && !inEditor.savable ? `${inEditor.edited ? "Edited" : "A"} copy` : "";
  $("saved").textContent = names.length ? `Unsaved${names.length > 1 || names[0] !== inEditor.name ? `: ${names.join(", ")}` : ""}` : inEditor.savable ? "Saved" : copy;
  $("save").hidden = !openDrafts().some((draft) => draft.savable);
  $("save").setAttribute("aria-disabled", !names.length);
  $("revert").hidden = !inEditor.edited || inEditor.base === null;
  $("download-tests").hidden = !grammar.tests.text;
  document.title = `${edited ? "• " : ""}${grammar.name} · Chartwood workbench`;
  showAlerts();
}

const downloadDraft = (draft) => download(draft.name.split(/[\\/]/).pop().replace(/\.gz$/, ""), draft.text.replace(/\n$/, ""));

function showAlerts() {
  const alerts = openDrafts().filter((draft) => draft.rival).map((draft) => {
    const then = (action) => () => { action(); changed(); $("save").focus(); }, { problem } = draft.rival;
    if (!draft.savable) return ["warning", `${problem}.`];
    return ["warning", problem ? `${problem}. Your text is still here.` : `${draft.name} has changed on disk, and you have edits of your own.`,
      ["Keep mine", then(() => draft.overrule())],
      ...(problem ? [] : [["Take the file's", then(() => draft.takeRival())]]),
      ["Download mine", () => downloadDraft(draft)]];
  });
  if (mishap) alerts.push(["error", `Not saved: ${mishap}`]);
  if (offline) alerts.push(["error", "The workbench has stopped. Your text is still here, and Download keeps it."]);
  const fingerprint = JSON.stringify(alerts);
  if ($("alerts").dataset.shown === fingerprint) return;
  $("alerts").dataset.shown = fingerprint;
  $("alerts").replaceChildren(...alerts.map(([level, text, ...choices]) => make("div", { class: level },
    make("span", {}, text), choices.map(([name, action]) => button({}, action, name)))));
}

function setSentence(sentence) {
  if ($("typed").value !== sentence) $("typed").value = sentence;
  kept.set(`sentence ${grammar.key}`, sentence);
  history.replaceState(null, "", location.pathname + location.search); // the choices were about another sentence
  trees = undefined;
  $("results").scrollTop = 0;
  changed();
}

function chooseSentence(sentence) {
  setSentence(sentence);
  $("typed").scrollIntoView({ block: "nearest" });
}

function goTo({ file, line }) {
  inEditor = grammar.files.find(({ name }) => name === file);
  showState();
  if (inEditor.editable) grammarEditor.goTo(line);
}

function hear(message) {
  if (message.kind === "sentence") {
    showSentence(message);
    trees = message.trees;
    $("add-test").disabled = !message.views;
    $("progress").textContent = "";
    $("results").classList.remove("stale");
  } else if (message.kind === "findings") {
    findings = message.findings;
    showFindings(message, grammar.files.length > 1, goTo);
    showState();
    for (const id of ["results", "tests", "tally"]) $(id).classList.toggle("stale", !message.readable);
    if (!message.readable) $("progress").textContent = `The grammar cannot be read${$("shown").firstChild ? ", so this is from before" : ""}.`;
  } else if (message.kind === "rest") showRest(message);
  else if (message.kind === "tests") showTests(message, chooseSentence);
  else if (message.kind === "test") showTest(message);
  else if (message.kind === "suggestions") showSuggestions(message.sentences, chooseSentence);
  else if (message.failure) fail(message.failure);
}

function fail(reason) {
  $("progress").textContent = `No answer: ${reason}.`;
  for (const id of ["results", "tests", "tally"]) $(id).classList.add("stale");
}

// The server ends an older answer when a newer question comes, from this tab or another.
async function analyse(retries = 1) {
  const mine = ++serial, texts = (which) => grammar.files.map((file) => (file.editable ? file[which] : null));
  const waiting = setTimeout(() => {
    if (mine !== serial) return;
    $("progress").textContent = "Working… You can go on typing.";
    $("results").classList.add("stale");
  }, PATIENCE);
  unfinished = true;
  try {
    const question = { grammar: grammar.name, texts: texts("text"), before: texts("before"), sentence: $("typed").value, tests: grammar.tests.text };
    const reader = (await ask("/analysis", "POST", question)).body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", chunk; !(chunk = await reader.read()).done;) {
      if (mine !== serial) continue;
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop();
      for (const message of lines.map((line) => JSON.parse(line))) {
        clearTimeout(waiting);
        hear(message);
        unfinished = message.kind !== "done";
      }
      testsEditor.remark(showTally());
    }
    if (mine === serial && unfinished) retries ? analyse(retries - 1) : fail("another tab has taken over; click here to go on");
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof TypeError)) throw error;
    if (mine === serial) fail(error instanceof Refusal ? error.message : "the workbench cannot be reached");
  } finally {
    clearTimeout(waiting);
  }
}

async function save() {
  mishap = null;
  for (const draft of unsaved()) {
    try {
      await draft.save();
    } catch (error) {
      mishap = error instanceof Refusal ? error.message : "the workbench cannot be reached";
    }
  }
  showState();
}

async function watch() {
  const wasOffline = offline;
  try {
    const revisions = await (await ask("/revisions")).json();
    offline = false;
    const news = await Promise.all(openDrafts().map((draft) => draft.number !== null && draft.notice(revisions[draft.number])));
    if (wasOffline || news.includes(true)) changed();
  } catch {
    offline = true;
    showAlerts();
  }
  setTimeout(watch, WATCH);
}

async function open(chosen) {
  await Promise.all([...chosen.files, chosen.tests].map((draft) => draft.open()));
  if ($("grammars").value !== chosen.name) return; // another has been chosen since
  [grammar, inEditor, findings] = [chosen, chosen.files[0], []];
  kept.set("grammar", grammar.key);
  const tabs = grammars.length > 1 && grammar.files.length < 2 ? [] : grammar.files;
  $("files").replaceChildren(...tabs.map((file) => button(tabs.length > 1 ? {} : { tabindex: -1 }, () => { inEditor = file; showState(); }, file.name)));
  const firstTest = grammar.tests.text.match(/^[ \t]*(?:(?:\d+|infinite)[ \t]*:[ \t]+)?([^#*\s].*)/m)?.[1];
  $("typed").value = kept.get(`sentence ${grammar.key}`) ?? (grammar.example || firstTest || "");
  $("typed").disabled = false;
  changed();
}

$("grammars").append(...grammars.map(({ name }) => make("option", { value: name }, name)));
$("grammars").hidden = grammars.length < 2;
$("grammars").addEventListener("change", () => {
  history.replaceState(null, "", location.pathname + location.search);
  open(grammars[$("grammars").selectedIndex]).catch(() => fail("the workbench cannot be reached"));
});
$("typed").addEventListener("input", () => setSentence($("typed").value));
$("save").addEventListener("click", save);
$("download").addEventListener("click", () => downloadDraft(inEditor));
$("download-tests").addEventListener("click", () => downloadDraft(grammar.tests));
$("revert").addEventListener("click", () => {
  if (!confirm(`Give up your edits to ${inEditor.name}?`)) return;
  edit(inEditor, inEditor.base);
  grammarEditor.goTo(1);
});
$("add-test").addEventListener("click", () => {
  const sentence = $("typed").value.trim(), { text } = grammar.tests;
  // Without a count before it, such a sentence would be read as a comment or a starred one.
  if (trees === undefined || (trees === null && /^(?:[#*]|(?:\d+|infinite)\s*:)/.test(sentence))) return;
  const line = `${trees === "0" ? "* " : trees ? `${trees} : ` : ""}${sentence}`;
  if (!text.split("\n").includes(line)) edit(grammar.tests, `${text}${/[^\n]$/.test(text) ? "\n" : ""}${line}\n`);
});
$("edit-tests").addEventListener("click", () => {
  $("edit-tests").setAttribute("aria-pressed", !($("tests-editor").hidden = !$("tests-editor").hidden));
  if (!$("tests-editor").hidden) testsEditor.goTo(grammar.tests.text.split("\n").length);
});
$("progress").addEventListener("click", () => unfinished && analyse());
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s") return;
  event.preventDefault();
  if (!grammar) return;
  if (!$("save").hidden) save();
  else if (inEditor.editable) downloadDraft(inEditor);
});
addEventListener("beforeunload", (event) => {
  if (grammars.some(({ files, tests }) => [...files, tests].some((draft) => draft.edited))) event.preventDefault();
});
$("grammars").selectedIndex = Math.max(0, grammars.findIndex(({ key }) => key === kept.get("grammar")));
open(grammars[$("grammars").selectedIndex]).then(watch);
