"""Read the pages of vector PDF files."""
