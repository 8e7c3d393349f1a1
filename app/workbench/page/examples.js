// What the page offers when there is nothing to show: a grammar to start from, or a sentence to try.

const EXAMPLES = [
  {
    name: "Plain",
    suffix: ".cfg",
    sentence: "the owl sees a mouse in the barn",
    text: `# A category stands on the left of an arrow. Words have quotes, and | means "or".
S -> NP VP
NP -> Det N | NP PP
VP -> V NP | VP PP
PP -> P NP

Det -> 'the' | 'a'
N -> 'owl' | 'mouse' | 'barn'
V -> 'sees'
P -> 'in'
`,
  },
  {
    name: "With weights",
    suffix: ".pcfg",
    sentence: "the owl sees a mouse in the barn",
    text: `# The weights of each category add up to 1. Rules without one share what is left.
S -> NP VP
NP -> Det N [0.8] | NP PP [0.2]
VP -> V NP [0.7] | VP PP [0.3]
PP -> P NP

Det -> 'the' | 'a'
N -> 'owl' | 'mouse' | 'barn'
V -> 'sees'
P -> 'in'
`,
  },
  {
    name: "With features",
    suffix: ".fcfg",
    sentence: "the owl hunts",
    text: `# A variable such as ?n has the same value throughout its rule.
% start S
S -> NP[NUM=?n] VP[NUM=?n]
NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]
VP[NUM=?n] -> V[NUM=?n]

Det -> 'the'
N[NUM=sg] -> 'owl'
N[NUM=pl] -> 'owls'
V[NUM=sg] -> 'hunts'
V[NUM=pl] -> 'hunt'
`,
  },
];

function showExamples() {
  const { name } = state.inEditor;
  const fitting = EXAMPLES.find(({ suffix }) => name.endsWith(suffix)) ?? EXAMPLES[0];
  const views = [fitting, ...EXAMPLES.filter((example) => example !== fitting)].map((example) => {
    const start = button({}, () => startFrom(example), "Start from this");
    const heading = make("div", { class: "heading" }, make("h3", {}, example.name), start);
    return make("div", { class: "example" }, heading, make("pre", {}, example.text));
  });
  $("welcome").replaceChildren(make("h2", {}, "Type your first rule, or start from an example"), ...views);
}

function startFrom({ text, sentence }) {
  showFile(state.grammar.files[0]);
  grammarEditor.change({ at: 0, removed: state.inEditor.text, inserted: text });
  grammarEditor.focus();
  if (!$("typed").value.trim()) setSentence(sentence);
}

function showSuggestions({ sentences }) {
  const buttons = sentences.map((sentence) =>
    button({ class: "offer" }, () => chooseSentence(sentence), sentence)
  );
  $("welcome").replaceChildren(make("h2", {}, "Type a sentence above"));
  if (buttons.length) $("welcome").append(make("p", {}, "These are the grammar's shortest:"), ...buttons);
}
