"""One tree from a string, and one tree into a file. Whole treebanks are read in treebank/."""
