"""Choose where units go: a Scene in, a better Scene out."""
