"""From a Drawing to walls and floors, a subfolder for each stage. docs/reading-drawings.md describes them."""
