// What leaves the page: the reader's choices, as a link and as options, and a tree in other notations.
// A choice is a `claim`, and whether the reader says that it `isTrue`.

const optionName = ({ isTrue }) => (isTrue ? "require" : "forbid");

function choicesAsLink(choices) {
  const query = new URLSearchParams(choices.map((choice) => [optionName(choice), choice.claim.text]));
  return query.toString().replaceAll("%3A", ":").replaceAll("%40", "@");
}

// Read back what choicesAsLink wrote. A claim must be one of `known`, or a constituent in a sentence of
// `length` words. Anything else is passed over.
function choicesInLink(link, known, length) {
  const choices = [];
  for (const [name, text] of new URLSearchParams(link)) {
    const claim = known.find((each) => each.text === text) ?? readPhraseClaim(text, length);
    if (claim && ["require", "forbid"].includes(name)) choices.push({ claim, isTrue: name === "require" });
  }
  return choices;
}

function readPhraseClaim(text, length) {
  const match = text.match(/^(?<label>.+):(?<start>\d+)-(?<end>\d+)$/s);
  if (!match) return null;
  const span = {
    label: match.groups.label,
    start: Number(match.groups.start),
    end: Number(match.groups.end),
  };
  return span.start <= span.end && span.end <= length ? phraseClaim(span) : null;
}

function choicesAsOptions(choices) {
  return choices.map((choice) => `--${optionName(choice)} ${shellQuoted(choice.claim.text)}`).join(" ");
}

function shellQuoted(text) {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

// The functions below take a tree as the parts that `flatten` gives.

function asBrackets(parts) {
  const pieces = parts.map((part) => {
    if (part === CLOSE) return ")";
    const text = part.label.replaceAll("(", "-LRB-").replaceAll(")", "-RRB-");
    return part.kind === "word" ? ` ${text}` : ` (${text.replaceAll(" ", "_")}`;
  });
  return pieces.join("").slice(1);
}

// This writes what forest/tree/latex.py does. `escaped` has each label in LaTeX.
function asLatex(parts, escaped) {
  const pieces = parts.map((part, index) => {
    if (part === CLOSE) return "]";
    if (part.kind === "constituent") return ` [{${escaped[part.label]}}`;
    const word = `[{${escaped[part.label]}}, tier=word]`;
    const isOnlyDaughter = parts[index - 1].kind === "constituent" && parts[index + 1] === CLOSE;
    return isOnlyDaughter ? ` ${word}` : ` [, coordinate ${word}]`;
  });
  return `\\begin{forest}\n${pieces.join("").slice(1)}\n\\end{forest}`;
}

// Where the browser allows no copying, the text is at least selected.
function copyFrom(field) {
  field.select();
  navigator.clipboard?.writeText(field.value).catch(() => {});
}
