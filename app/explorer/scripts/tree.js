// A tree of the page's forest as a picture. A tree is given as the parts that `flatten` makes.

// The keys of the constituents among a tree's parts. The nodes of a whole forest will do as well.
function constituentsOf(parts) {
  return new Set(parts.filter((part) => part.kind === "constituent").map((part) => part.key));
}

// Return a tree as an SVG element. Constituents that the tree `comparedWith` lacks are shaded.
function treeView(parts, comparedWith, readsFromRight) {
  const shared = constituentsOf(comparedWith);
  const tree = {
    parts: parts.map((part) => (part === CLOSE ? null : part)),
    brackets: asBrackets(parts),
    readsFromRight,
  };
  return treePicture(tree, (node) => !shared.has(node.key)).svg;
}
