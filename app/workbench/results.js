// Showing what the server says of the grammar, the sentence and the tests.

function showFindings({ findings, errors, warnings, unlisted, about }, manyFiles, goTo) {
  const counts = [[errors, "error"], [warnings, "warning"]].filter(([count]) => count);
  $("verdict").textContent = counts.map(([count, noun]) => counted(count, noun)).join(", ") || "No errors";
  $("verdict").className = counts[0]?.[1] ?? "passed";
  $("findings").replaceChildren(...findings.map((finding) => {
    const { level, file, line, message } = finding, place = line ? `${manyFiles ? `${file}:` : "line "}${line}: ` : "";
    const parts = [make("b", {}, `${place}${level}: `), message];
    return make("li", { class: level }, line ? button({}, () => goTo(finding), ...parts) : parts);
  }), ...(unlisted ? [make("li", {}, `… and ${countText(unlisted)} more, which chartwood check lists`)] : []));
  $("about").replaceChildren(...about.map((line) => make("li", {}, line)));
}

// A sentence's views come in two messages. What has not changed stays, with its zoom, step and focus.
let liveViews = new AbortController(), heard = null, shown = {};
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function showSentence(message) {
  heard = message;
  // Whoever is looking at the picture or the chart would see it vanish until the rest has come.
  const lower = document.querySelector("#forest-section:not([hidden]), #steps-section:not([hidden])");
  const isLowerInView = lower && $("results").scrollTop > 0 && lower.getBoundingClientRect().top < $("results").getBoundingClientRect().bottom;
  if (!message.views || (message.views.nodes && !isLowerInView && !same(message, shown.message))) rebuild();
}

function showRest({ views }) {
  const { scrollTop } = $("results");
  if (!same(heard, shown.message) || (shown.rest && !same(views, shown.rest))) rebuild();
  if (!shown.rest) shown.addRest(shown.rest = views);
  $("results").scrollTop = scrollTop;
}

function rebuild() {
  const { views, why, refusal } = heard, { scrollTop } = $("results");
  liveViews.abort();
  liveViews = new AbortController();
  // Any other semicolon is the user's word.
  const reasons = refusal ? [refusal] : why?.split(/; (?=the (?:parse|sentence|largest|grammar) |what could |no sentence )/) ?? [];
  $("why").className = "error";
  $("why").replaceChildren(...(reasons.length ? [make("h2", {}, refusal ? "No answer" : "No parse"), make("ul", {}, reasons.map((reason) => make("li", {}, reason)))] : []));
  $("shown").replaceChildren(...(views ? [$("blank").content.cloneNode(true)] : []));
  shown = { message: heard, addRest: views && startViews(views, { signal: liveViews.signal, step: Infinity }) };
  $("results").scrollTop = scrollTop;
}

function showSuggestions(sentences, choose) {
  if (!sentences.length) return;
  $("why").className = "";
  $("why").replaceChildren(make("h2", {}, "The grammar's shortest sentences"),
    make("p", {}, sentences.map((sentence) => button({}, () => choose(sentence), sentence))));
}

// Rows are kept from run to run, so that the list does not flicker and the focus stays.
let testRows = [];

function showTests({ tests, refusal }, choose) {
  const keyOfTest = ({ sentence, starred }) => `${starred} ${sentence}`;
  const spare = Map.groupBy(testRows, keyOfTest);
  const rows = tests.map((test) => Object.assign(spare.get(keyOfTest(test))?.shift() ?? {
    view: make("li", {}, button({}, () => choose(test.sentence), make("b", {}, "…"), make("span", {}, `${test.starred ? "* " : ""}${test.sentence}`), make("span"), make("small"))),
  }, test, { result: null }));
  const hint = refusal ?? "None yet. Add the sentence that is shown, or edit the list: a line is a sentence that must parse, “* sentence” that must not, or “2 : sentence” with its number of trees.";
  if (!rows.length) $("tests").replaceChildren(make("li", { class: "hint" }, hint));
  else if (rows.length !== testRows.length || rows.some((row, at) => row !== testRows[at])) {
    $("tests").replaceChildren();
    for (const { view } of rows) $("tests").append(view);
  }
  testRows = rows;
}

function showTest(result) {
  const row = testRows[result.number], [sign, , trees, detail] = row.view.firstChild.children;
  row.result = result;
  row.view.className = result.problem ? "error" : "passed";
  sign.textContent = result.problem ? "✕" : "✓";
  sign.setAttribute("aria-label", result.problem ? "fails" : "passes");
  trees.replaceChildren(...(result.change ? [make("mark", {}, `changed: ${result.change}`)] : []), result.trees);
  detail.textContent = detail.title = result.problem ?? "";
}

// Returns the failures, as remarks for the editor.
function showTally() {
  const done = testRows.filter(({ result }) => result), failed = done.filter(({ result }) => result.problem);
  const changed = done.filter(({ result }) => result.change), pending = testRows.length - done.length;
  const parts = [`${countText(done.length - failed.length)} of ${countText(testRows.length)} pass`,
    changed.length && `${countText(changed.length)} changed`, pending && `${countText(pending)} to go`];
  $("tally").textContent = testRows.length ? parts.filter(Boolean).join(", ") : "";
  const list = $("tests"), inView = ({ view }) => view.offsetTop >= list.scrollTop && view.offsetTop + view.offsetHeight <= list.scrollTop + list.clientHeight;
  if (!pending && changed.length && !changed.some(inView) && !list.matches(":hover, :focus-within")) list.scrollTop = changed[0].view.offsetTop;
  return failed.map(({ line, result }) => ({ line, level: "error", message: result.problem }));
}
