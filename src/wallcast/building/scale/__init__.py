"""Work out how long one unit of the drawing is."""
