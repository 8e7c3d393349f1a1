// The list of test sentences, each with its result. The results come one by one.

const NO_TESTS =
  "None yet. “Add as test” records the sentence with its number of trees, and “Pin” with a tree.";

class TestList {
  #rows = []; // they are kept from run to run, so that the list does not flicker and the focus stays

  show({ tests, refusal }) {
    const keyOfTest = ({ sentence, starred, pins }) => JSON.stringify([sentence, starred, pins]);
    const spareRows = Map.groupBy(this.#rows, (row) => keyOfTest(row.test));
    const rows = tests.map((test) => {
      const view = spareRows.get(keyOfTest(test))?.shift()?.view ?? testView(test);
      return { test, view, result: null };
    });
    const isSameList = rows.length === this.#rows.length &&
      rows.every((row, at) => row.view === this.#rows[at].view);
    if (!rows.length) {
      $("tests").replaceChildren(make("li", { class: "hint" }, refusal ?? NO_TESTS));
    } else if (!isSameList) {
      $("tests").replaceChildren();
      for (const { view } of rows) $("tests").append(view);
    }
    this.#rows = rows;
    this.#showTally();
  }

  showResult(result) {
    const row = this.#rows[result.number];
    const [sign, , trees, problem] = row.view.firstChild.children;
    row.result = result;
    row.view.className = result.problem ? "error" : "passed";
    sign.textContent = result.problem ? "✕" : "✓";
    sign.ariaLabel = result.problem ? "fails" : "passes";
    trees.replaceChildren(result.trees);
    if (result.change) trees.prepend(make("mark", {}, `changed: ${result.change}`));
    problem.textContent = result.problem ?? "";
    problem.title = problem.textContent;
    this.#showTally();
  }

  #showTally() {
    const done = this.#rows.filter((row) => row.result);
    const passed = done.filter((row) => !row.result.problem);
    const changed = done.filter((row) => row.result.change);
    const pending = this.#rows.length - done.length;
    const parts = [`${countText(passed.length)} of ${countText(this.#rows.length)} pass`];
    if (changed.length) parts.push(`${countText(changed.length)} changed`);
    if (pending) parts.push(`${countText(pending)} to go`);
    $("tally").textContent = this.#rows.length ? parts.join(", ") : "";
    if (pending) return;
    this.#remarkInEditor();
    this.#revealOneOf(changed);
  }

  #remarkInEditor() {
    const { tests } = state.grammar;
    const ranges = this.#rows.map(({ test, result }) => ({
      ...testsEditor.sheetOf(tests).rangeOfLine(test.line),
      style: "",
      level: result.problem ? "error" : "passed",
      remark: result.problem ?? result.trees,
    }));
    testsEditor.setLayer(tests, "results", ranges);
  }

  // The list is left alone while the user is busy with it.
  #revealOneOf(rows) {
    const list = $("tests");
    if (!rows.length || list.matches(":hover, :focus-within")) return;
    const isInView = ({ view }) =>
      view.offsetTop >= list.scrollTop &&
      view.offsetTop + view.offsetHeight <= list.scrollTop + list.clientHeight;
    if (!rows.some(isInView)) list.scrollTop = rows[0].view.offsetTop;
  }
}

function testView({ sentence, starred, pins }) {
  const text = make("span", {}, starred ? `* ${sentence}` : sentence);
  for (const { keyword, target, isTree } of pins) {
    text.append(make("code", { class: "pin", title: target }, `${keyword}: ${isTree ? "a tree" : target}`));
  }
  const parts = [make("b", {}, "…"), text, make("span"), make("small")];
  return make("li", {}, button({}, () => chooseSentence(sentence), ...parts));
}
