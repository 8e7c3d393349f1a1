"""Where the rules that Chartwood has read stand in a grammar's text, for colours, links and edits."""
