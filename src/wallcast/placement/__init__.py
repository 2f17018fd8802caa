"""Choose where devices go: a Scene in, a better Scene out."""
