"""One tree from a string, into a file, or as a flat list. Whole treebanks are read in treebank/."""
