"""Turn a Drawing into walls and floors, in a subfolder for each stage. See docs/reading-drawings.md."""
