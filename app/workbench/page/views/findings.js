// What is wrong with the grammar, and which rules no test uses: as lists, and as marks in the editor.

const MOST_UNUSED_LISTED = 100;

function showFindings({ findings, errors, warnings, unlisted, about, empty }) {
  const counts = [];
  if (errors) counts.push(counted(errors, "error"));
  if (warnings) counts.push(counted(warnings, "warning"));
  $("verdict").textContent = counts.join(", ") || (empty ? "No rules yet" : "No errors");
  if (errors) $("verdict").className = "error";
  else if (warnings) $("verdict").className = "warning";
  else $("verdict").className = empty ? "note" : "passed";

  $("findings").replaceChildren(...findings.map((finding) => findingView(finding, `${finding.level}: `)));
  if (unlisted) {
    $("findings").append(make("li", {}, `… and ${countText(unlisted)} more, which chartwood check lists`));
  }
  $("about").replaceChildren(...about.map((line) => make("li", {}, line)));
  setGrammarLayer(
    "slips",
    findings,
    ({ level, message }) => ({ style: `slip ${level}`, level, remark: message }),
  );
}

function findingView({ level, file, line, start, message }, levelText) {
  const { files } = state.grammar;
  let place = "";
  if (line) place = files.length > 1 ? `${files[file].name}:${line}: ` : `line ${line}: `;
  const parts = [make("b", {}, place + levelText), message];
  if (start === undefined) return make("li", { class: level }, parts);
  return make("li", { class: level }, button({}, () => goToPlace(file, start), ...parts));
}

// Give each file a layer with those of the `items` that have a range in it. `look` says how one is drawn.
function setGrammarLayer(name, items, look) {
  state.grammar.files.forEach((draft, number) => {
    const own = items.filter(({ file, start }) => file === number && start !== undefined);
    grammarEditor.setLayer(
      draft,
      name,
      own.map((item) => ({ start: item.start, end: item.end, ...look(item) })),
    );
  });
}

function goToNextSlip() {
  if (!state.inEditor.editable) return;
  const slips = grammarEditor.sheet.layers.get("slips")?.filter(({ level }) => level !== "note") ?? [];
  const next = nextRange(slips.toSorted((one, other) => one.start - other.start), grammarEditor.caret);
  if (next) grammarEditor.goTo(next.start);
}

// With no message, the list and the marks are taken away.
function showUnused({ rules, summary } = { rules: [] }) {
  const listed = rules.slice(0, MOST_UNUSED_LISTED);
  const views = listed.map((rule) => findingView({ ...rule, level: "note", message: rule.text }, ""));
  $("unused-rules").replaceChildren(...views);
  if (summary) $("unused-rules").prepend(make("li", { class: "summary" }, summary));
  setGrammarLayer("unused", rules, () => ({ style: "unused" }));
}

function showUnusedProgress({ summary }) {
  $("unused-rules").querySelector(".summary")?.remove();
  $("unused-rules").prepend(make("li", { class: "summary" }, summary));
}
