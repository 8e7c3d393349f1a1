"""Undoing what courses and toolkits do to a treebank so that CKY can use its rules."""
