"""The workbench: a local page for writing a grammar and watching its readings."""
