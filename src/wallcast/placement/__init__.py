"""Choose where units go: a Site in, a better Site out."""
