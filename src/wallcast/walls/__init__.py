"""From a Drawing to a Building. Knows no file format. docs/reading-drawings.md describes the steps."""
