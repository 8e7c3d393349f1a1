// Starting the views, and the parts that belong to none of them: the bar, the link and the legend.

// Bring the elements of page.html to life, with the data from views.py.
function startExplorer(data) {
  // The workbench stops a view by aborting its signal. Here the views last as long as the page.
  const { signal } = new AbortController();
  const choices = new Choices(data);
  $("sentence").textContent = data.tokens.join(" ");
  $("notes").append(...data.notes.map((note) => make("li", {}, note)));
  keepChoicesInLink(data, choices);
  startBar(data, choices);
  startOptions(choices);
  startArcs(data, choices, signal);
  startQuestionList(data, choices);

  const picture = $("forest").querySelector("svg");
  if (picture) startForestPicture(picture, data.pictured, data.tokens, choices, signal);
  else removeSection("forest-section");
  new ReadingList(data, choices, () => showLegend(data), signal);
  $("strategy").textContent = data.strategy ?? "";
  if (data.steps) startStepper(data, 0, signal);
  else removeSection("steps-section");

  // The style sheet gives the tree what the arcs leave of the first screen.
  const measureArcs = () => $("choosing").style.setProperty("--arcs", `${$("arcs-view").offsetHeight}px`);
  onResize($("arcs-view"), measureArcs, signal);
}

function removeSection(id) {
  $(id).remove();
  document.querySelector(`#bar a[href="#${id}"]`).remove();
}

// The choices as options for the command line, ready to be copied.
function startOptions(choices) {
  choices.watch(() => {
    $("options").value = choicesAsOptions(choices.list);
    $("copy").disabled = choices.isEmpty;
  });
  $("copy").addEventListener("click", () => copyFrom($("options")));
}

// The page's address holds the choices, so that they can be bookmarked and sent on.
function keepChoicesInLink(data, choices) {
  const claims = data.questions.flatMap((question) => question.answers.map((answer) => answer.claim));
  const followLink = () =>
    choices.replaceAll(choicesInLink(location.hash.slice(1), claims, data.tokens.length));
  followLink();
  addEventListener("hashchange", followLink);
  choices.watch(() => {
    const address = choices.isEmpty ? location.pathname + location.search : `#${choicesAsLink(choices.list)}`;
    history.replaceState(null, "", address);
  });
}

// The bar says how many readings are left, and has a button to undo each choice.
function startBar(data, choices) {
  // A button that undoes a choice disappears, so it hands on the keyboard's focus.
  const refocus = () => ($("constraints").firstChild ?? $("bar").querySelector("a")).focus();

  function undoButton({ claim, isTrue }) {
    const undo = () => {
      choices.withdraw(claim);
      refocus();
    };
    const name = `Undo: ${isTrue ? "keep" : "reject"} ${claim.text}`;
    return button({ "aria-label": name, title: "Undo" }, undo, `${isTrue ? "✓" : "✕"} ${claim.text}`);
  }

  choices.watch(() => {
    $("summary").textContent = summaryText(data, choices);
    $("summary").dataset.count = choices.total.count;
    $("constraints").replaceChildren(...choices.list.map(undoButton));
    $("reset").hidden = choices.isEmpty;
  });
  $("reset").addEventListener("click", () => {
    choices.replaceAll([]);
    refocus();
  });
  // Following a link would replace the choices in the address, so the page only scrolls.
  for (const link of $("bar").querySelectorAll("a")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      document.querySelector(link.hash).scrollIntoView();
    });
  }
}

function summaryText(data, { total, wholeTotal, isEmpty }) {
  const all = counted(wholeTotal.count, data.isSmall ? "reading" : "tree");
  if (isEmpty && data.showsCounts) return all;
  if (isEmpty) {
    return data.questions.length ? counted(data.questions.length, "question") : "1 natural reading";
  }
  if (!total.count) return "No reading agrees with all your choices";
  const probability = `${percent(shareOf(total, wholeTotal))} of the probability`;
  if (!data.showsCounts) return `Your choices keep ${probability}`;
  const left = `${countText(total.count)} of ${all}`;
  return data.weighted ? `${left}, with ${probability}` : left;
}

// Say what each label stands for that is in a tree, in a question or in the forest's picture.
function showLegend(data) {
  const drawn = document.querySelectorAll(".tree .constituent, #forest .phrase-node");
  const inView = new Set([...drawn].map((element) => element.dataset.label));
  for (const { answers } of data.questions) {
    for (const { claim } of answers) inView.add(claim.label);
  }
  fillLegend(data.legend.filter(([label]) => inView.has(label)));
}

startExplorer(JSON.parse($("data").textContent));
