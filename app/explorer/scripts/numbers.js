// Counts, shares and stretches of words, written for people as base/numbers.py does it.

// `count` is a number or a BigInt. No page shows a count so large that it would have to be rounded.
function countText(count) {
  return count.toLocaleString("en");
}

function counted(count, noun) {
  const ending = Number(count) === 1 ? "" : "s";
  return `${countText(count)} ${noun}${ending}`;
}

// Only a certainty is shown as 100%, and only an impossibility as 0%.
function percent(share) {
  if (share > 0 && share < 0.0005) return "<0.1%";
  if (share >= 0.9995 && share < 1 - 1e-9) return ">99.9%";
  // Rounding errors are dropped first, so that they cannot decide which way a tie goes.
  const value = Number((100 * Math.min(share, 1)).toFixed(9));
  // Python rounds an exact tie to the even digit, so 6.25 gives 6.2. JavaScript would give 6.3.
  const rounded = value % 1 === 0.25 ? Math.floor(value) + 0.2 : value;
  return `${Number(rounded.toFixed(1))}%`;
}

// A constituent as --require takes it, such as NP:0-2.
function keyOf({ label, start, end }) {
  return `${label}:${start}-${end}`;
}

// Seven words at most, as in forest/explain/glosses.py.
function excerpt(words) {
  if (words.length <= 7) return words.join(" ");
  return [...words.slice(0, 3), "…", ...words.slice(-3)].join(" ");
}
