// Why something has no parse, and the rules that would give it one. A click adds a rule to the grammar.

function reasonsView(reasons = []) {
  return make("ul", { class: "reasons" }, reasons.map((reason) => make("li", {}, reason)));
}

function choicesViews(choices = []) {
  return choices.map(({ title, offers }) => {
    const buttons = offers.map(({ text, symbols }) =>
      button({ class: "offer" }, () => analyse({ adding: symbols }), "Add ", make("code", {}, text))
    );
    return make("div", { class: "choices" }, make("p", {}, title), buttons);
  });
}

function showNoParse({ reasons = [], refusal, parsed }) {
  // The offers come later. Those for the last sentence stay until then, but must not be taken.
  $("repairs").inert = true;
  if (refusal) {
    $("no-parse").replaceChildren(make("h2", {}, "No answer"), reasonsView([refusal]));
  } else if (reasons.length) {
    $("no-parse").replaceChildren(
      make("h2", {}, parsed ? "No reading is left" : "No parse"),
      reasonsView(reasons),
    );
  } else {
    $("no-parse").replaceChildren();
  }
  if (parsed || !reasons.length) $("repairs").replaceChildren();
}

function showRepairs({ choices }) {
  $("repairs").inert = false;
  $("repairs").replaceChildren(...choicesViews(choices));
}

// The server has written the chosen rule in the file's own notation, and has found the place for it.
function addRule({ file, at, text }) {
  if (text === undefined) {
    $("progress").textContent =
      "That rule could not be written in this file's notation. Please add it by hand.";
    return;
  }
  showFile(state.grammar.files[file]);
  grammarEditor.change({ at, removed: "", inserted: text });
  grammarEditor.goTo(at + text.length);
}
