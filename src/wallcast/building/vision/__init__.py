"""Find the walls in a picture, with a small network. The folder training/ of the repository makes its weights."""
