"""One module for each thing that the page shows. Each turns a grammar or a forest into a message."""
