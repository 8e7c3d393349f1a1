// Adding to the text of the tests, whose lines parser/sentence_tests.py describes.

const BEFORE_SENTENCE = /^\s*(?:\*|(?:\d+|infinite)\s*:(?=\s|$))?\s*/;
const PIN_LINE = /^\s+(?:best|some|none):\s/;

function sentenceOfLine(line) {
  if (PIN_LINE.test(line) || line.trimStart().startsWith("#")) return "";
  return line.replace(BEFORE_SENTENCE, "").trim();
}

function firstTestSentence(text) {
  const unstarred = text.split("\n").filter((line) => !line.trimStart().startsWith("*"));
  return unstarred.map(sentenceOfLine).find(Boolean);
}

// `count` is the number of trees as text, or null if any number will do.
function testLine(sentence, count) {
  if (count === "0") return `* ${sentence}`;
  return count === null ? sentence : `${count} : ${sentence}`;
}

// Let `change` edit the lines of the tests. It gets them with the index of the sentence's line, which
// is added if it is missing.
function editTestOf(sentence, change) {
  const { tests } = state.grammar;
  const lines = tests.text ? tests.text.replace(/\n$/, "").split("\n") : [];
  let index = lines.findIndex((line) => sentenceOfLine(line) === sentence);
  if (index < 0) {
    index = lines.length;
    lines.push(sentence);
  }
  change(lines, index);
  if (sentenceOfLine(lines[index]) !== sentence) {
    $("progress").textContent =
      "A test cannot begin with # or *, unless its number of trees stands before it.";
    return;
  }
  edited(tests, `${lines.join("\n")}\n`);
}

function addTest(count) {
  const sentence = $("typed").value.trim();
  editTestOf(sentence, (lines, index) => {
    lines[index] = testLine(sentence, count);
  });
}

// Without weights no tree is the best, so a pin can only ask that there is such a tree.
function addPin(target) {
  const sentence = $("typed").value.trim();
  const pin = `  ${state.isWeighted ? "best" : "some"}: ${target}`;
  editTestOf(sentence, (lines, index) => {
    if (lines[index].trimStart().startsWith("*")) lines[index] = sentence;
    let end = index + 1;
    while (PIN_LINE.test(lines[end] ?? "")) end += 1;
    // Only one tree can be the best, so a new one takes the place of the old.
    const isReplaced = (line) => line === pin || (pin.startsWith("  best: (") && /^\s+best: \(/.test(line));
    const others = lines.slice(index + 1, end).filter((line) => !isReplaced(line));
    lines.splice(index + 1, end - index - 1, ...others, pin);
  });
}
