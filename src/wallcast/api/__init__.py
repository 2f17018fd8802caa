"""The public calls and their results. The command line, the page and the batch all work through these."""
