// What leaves the page: the choices, as a link and as options, and a tree in other notations.

const choicesAsLink = (choices) => new URLSearchParams(choices.map(({ span, kept }) => [kept ? "require" : "forbid", keyOf(span)])).toString().replaceAll("%3A", ":");

// What is no constituent of `length` words is passed over.
function choicesInLink(link, length) {
  return [...new URLSearchParams(link)].flatMap(([name, key]) => {
    const [, label, start, end] = key.match(/^(.+):(\d+)-(\d+)$/s) ?? [];
    const sound = label && ["require", "forbid"].includes(name) && +start < +end && +end <= length;
    return sound ? [{ span: { label, start: +start, end: +end }, kept: name === "require" }] : [];
  });
}

function choicesAsOptions(choices) {
  const quoted = (text) => (/^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`);
  return choices.map(({ span, kept }) => `--${kept ? "require" : "forbid"} ${quoted(keyOf(span))}`).join(" ");
}

function asBrackets(parts) {
  const safe = (text) => text.replaceAll("(", "-LRB-").replaceAll(")", "-RRB-");
  return parts.map((node) => (node ? ` ${node.key ? `(${safe(node.label).replaceAll(" ", "_")}` : safe(node.label)}` : ")")).join("").slice(1);
}

// As forest/tree/latex.py. `escaped` has each label in LaTeX.
function asLatex(parts, escaped) {
  const body = parts.map((node, at) => {
    if (!node) return "]";
    if (node.key) return ` [{${escaped[node.label]}}`;
    const word = `[{${escaped[node.label]}}, tier=word]`;
    return parts[at - 1]?.key && parts[at + 1] === null ? ` ${word}` : ` [, coordinate ${word}]`;
  });
  return `\\begin{forest}\n${body.join("").slice(1)}\n\\end{forest}`;
}

function asSvg(svg) {
  const { width, height } = svg.viewBox.baseVal;
  return new XMLSerializer().serializeToString(fill(svg, { width, height }, []));
}

function download(name, text) {
  const address = URL.createObjectURL(new Blob([`${text}\n`]));
  make("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

// Where the browser allows no copying, the text is at least selected.
function copyFrom(field) {
  field.select();
  navigator.clipboard?.writeText(field.value).catch(() => {});
}
