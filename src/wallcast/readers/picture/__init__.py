"""Read plans that are only a picture."""
