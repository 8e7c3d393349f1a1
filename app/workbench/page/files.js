// The files of the open grammar: their toolbar, saving them, and following changes on disk.

const WATCH_INTERVAL = 1000; // milliseconds between two looks at the disk

let saveFailure = null; // why the last save did not work
let isOffline = false;

function openDrafts() {
  return [...state.grammar.files, state.grammar.tests];
}

function unsavedDrafts() {
  return openDrafts().filter((draft) => draft.savable && (draft.edited || draft.isNew));
}

function showFileTabs() {
  const { files } = state.grammar;
  const isNamedByMenu = grammars.length > 1 && files.length === 1;
  const attributes = files.length === 1 ? { tabindex: -1 } : {};
  const tabs = files.map((file) => button(attributes, () => showFile(file), file.name));
  $("files").replaceChildren(...(isNamedByMenu ? [] : tabs));
}

function showFile(draft) {
  state.inEditor = draft;
  showFiles();
}

// Bring the editors, the toolbar and the alerts up to date with the drafts.
function showFiles() {
  const { grammar, inEditor } = state;
  document.body.classList.toggle("parse-only", !grammar.files.some((file) => file.editable));
  $("grammar-editor").hidden = !inEditor.editable;
  $("parse-only").hidden = inEditor.editable;
  if (inEditor.editable) grammarEditor.show(inEditor, "Type a rule here, such as S -> NP VP");
  else $("parse-only").textContent = whyParseOnly(inEditor);
  testsEditor.show(grammar.tests, "2 : a sentence with two trees\n* no sentence this");
  showToolbar();
  showAlerts();
}

function whyParseOnly({ name, latent }) {
  const reason = latent
    ? "a latent grammar is learnt, not written"
    : "a file of over 2 MiB is too large to edit here";
  return `${name} is for parsing only: ${reason}.`;
}

function showToolbar() {
  const { grammar, inEditor } = state;
  grammar.files.forEach((file, at) =>
    $("files").children[at]?.setAttribute("aria-pressed", file === inEditor)
  );
  $("saved").textContent = savedStatus();
  $("save").hidden = !openDrafts().some((draft) => draft.savable);
  $("save").ariaDisabled = !unsavedDrafts().length;
  $("revert").hidden = !inEditor.edited || inEditor.base === null;
  $("download").hidden = !inEditor.editable;
  $("download-tests").hidden = !grammar.tests.text;
  const dot = openDrafts().some((draft) => draft.edited) ? "• " : "";
  document.title = `${dot}${grammar.name} · Chartwood workbench`;
}

function savedStatus() {
  const { inEditor } = state;
  const unsaved = unsavedDrafts();
  if (unsaved.includes(inEditor) && inEditor.isNew) return "New file";
  if (unsaved.length === 1 && unsaved[0] === inEditor) return "Unsaved";
  if (unsaved.length) return `Unsaved: ${unsaved.map((draft) => draft.name).join(", ")}`;
  // Without --sentences the tests have no file, and only Download keeps them.
  if (inEditor.savable) return state.grammar.tests.edited ? "Saved, but not the tests" : "Saved";
  if (!inEditor.editable) return "";
  return inEditor.edited ? "Edited copy" : "A copy";
}

function downloadDraft(draft) {
  const name = draft.name.split(/[\\/]/).pop().replace(/\.gz$/, "");
  download(name, draft.text.replace(/\n$/, ""));
}

// An alert has a level, a text, and the choices that it offers, by their names.
function conflictAlert(draft) {
  const { problem } = draft.rival;
  if (!draft.savable) return { level: "warning", text: `${problem}.`, choices: {} };
  const settled = () => {
    changed();
    $("save").focus();
  };
  const choices = {
    "Keep mine": () => {
      draft.overrule();
      settled();
    },
    "Take the file's": () => {
      draft.takeRival();
      settled();
    },
    "Download mine": () => downloadDraft(draft),
  };
  if (!problem) {
    return {
      level: "warning",
      text: `${draft.name} has changed on disk, and you have edits of your own.`,
      choices,
    };
  }
  delete choices["Take the file's"];
  return { level: "warning", text: `${problem}. Your text is still here.`, choices };
}

function showAlerts() {
  const alerts = openDrafts().filter((draft) => draft.rival).map(conflictAlert);
  if (saveFailure) alerts.push({ level: "error", text: `Not saved: ${saveFailure}`, choices: {} });
  if (isOffline) {
    const text = "The workbench has stopped. Your text is still here, and Download keeps it.";
    alerts.push({ level: "error", text, choices: {} });
  }
  // A screen reader would read out an alert again each time that it is replaced.
  const texts = alerts.map((alert) => alert.text).join("\n");
  if ($("alerts").dataset.shown === texts) return;
  $("alerts").dataset.shown = texts;
  $("alerts").replaceChildren(...alerts.map(({ level, text, choices }) => {
    const buttons = Object.entries(choices).map(([name, action]) => button({}, action, name));
    return make("div", { class: level }, make("span", {}, text), buttons);
  }));
}

async function save() {
  saveFailure = null;
  for (const draft of unsavedDrafts()) {
    try {
      await draft.save();
    } catch (error) {
      saveFailure = error.message;
    }
  }
  showFiles();
}

// Revert is an edit like any other, so undo brings the text back.
function revert() {
  const edit = editBetween(state.inEditor.text, state.inEditor.base);
  grammarEditor.change(edit);
  grammarEditor.goTo(edit.at);
}

function keepDrafts() {
  for (const draft of allDrafts()) draft.keep();
}

async function watchDisk() {
  const wasOffline = isOffline;
  keepDrafts();
  try {
    const revisions = await requestJson("/revisions");
    isOffline = false;
    const withFiles = openDrafts().filter((draft) => draft.number !== null);
    const news = await Promise.all(withFiles.map((draft) => draft.notice(revisions[draft.number])));
    if (wasOffline || news.includes(true)) changed();
  } catch {
    isOffline = true;
    showAlerts();
  }
  setTimeout(watchDisk, WATCH_INTERVAL);
}
