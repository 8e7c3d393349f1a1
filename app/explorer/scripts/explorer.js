// Starting the views, and the parts that belong to none of them: the bar, the link and the legend.

// Bring the elements of views.html to life, with the first part of the data from views.py. Return the function
// that takes the second part, which may come later. This is all that the page and the workbench call.
//
// Aborting `signal` lets go of all that is outside those elements. The stepper starts at `step`.
function startViews(data, { signal = new AbortController().signal, step = 0 } = {}) {
  showSentenceHeading(data);
  $("forest-section").hidden = true;
  $("steps-section").hidden = true;
  let choices = null;
  if (data.nodes) choices = startChoosing(data, signal);
  else removeSections("choosing", "readings-section", "forest-section");

  return (rest) => {
    $("notes").append(...[...rest.omitted, ...rest.notes].map((note) => make("li", {}, note)));
    if (choices) addForestPicture(data, rest, choices, signal);
    if (rest.steps) {
      $("steps-section").hidden = false;
      startStepper({ ...data, ...rest }, step, signal);
    } else {
      removeSections("steps-section");
    }
  };
}

function removeSections(...ids) {
  for (const id of ids) {
    $(id).remove();
    document.querySelector(`#bar a[href="#${id}"]`)?.remove();
  }
}

// The sentence with its positions. Where there is a parse the arcs show it, and this is for screen readers.
function showSentenceHeading({ tokens, nodes, readsFromRight }) {
  const heading = $("sentence");
  heading.setAttribute("aria-label", tokens.join(" "));
  heading.dir = readsFromRight ? "rtl" : "ltr";
  heading.classList.toggle("unseen", Boolean(nodes));
  heading.append(make("sub", {}, "0"));
  tokens.forEach((word, position) => heading.append(word, make("sub", {}, `${position + 1}`), make("wbr")));
}

function startChoosing(data, signal) {
  const choices = new Choices(data);
  keepChoicesInLink(data, choices, signal);
  startBar(data, choices);
  startArcs(data, choices, signal);
  startQuestionList(data, choices);
  new ReadingList(data, choices, () => showLegend(data), signal);
  choices.watch(() => {
    $("options").value = choicesAsOptions(choices.list);
    $("copy").disabled = choices.isEmpty;
  });
  $("copy").addEventListener("click", () => copyFrom($("options")));
  // The style sheet gives the tree the rest of the first screen.
  onResize($("arcs-view"), () => $("choosing").style.setProperty("--arcs", `${$("arcs-view").offsetHeight}px`), signal);
  return choices;
}

function addForestPicture(data, { picture, pictured }, choices, signal) {
  // The explorer page has the picture in its markup already.
  if (picture) $("forest").append(new DOMParser().parseFromString(picture, "image/svg+xml").documentElement);
  const svg = $("forest").querySelector("svg");
  if (!svg) {
    removeSections("forest-section");
    return;
  }
  $("forest-section").hidden = false;
  startForestPicture(svg, pictured, data.tokens, choices, signal);
  showLegend(data);
}

// The page's address holds the choices, so that they can be bookmarked and sent on.
function keepChoicesInLink(data, choices, signal) {
  const sentence = data.tokens.join(" ");
  const claims = data.questions.flatMap((question) => question.answers.map((answer) => answer.claim));
  const followLink = () => choices.replaceAll(choicesInLink(location.hash.slice(1), claims, data.tokens.length));
  // In the workbench, choices outlast an edit of the grammar, but not a change of the sentence.
  const isOfThisSentence = !history.state || history.state.sentence === sentence;
  if (location.hash && isOfThisSentence) followLink();
  addEventListener("hashchange", followLink, { signal });
  choices.watch(() => {
    const address = choices.isEmpty ? location.pathname + location.search : `#${choicesAsLink(choices.list)}`;
    history.replaceState({ sentence }, "", address);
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
  if (isEmpty) return data.questions.length ? counted(data.questions.length, "question") : "1 natural reading";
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
  const entries = data.legend.filter(([label]) => inView.has(label));
  const views = entries.map(([label, meaning]) => make("div", {}, make("dt", {}, label), make("dd", {}, meaning)));
  $("legend").replaceChildren(...views);
}
