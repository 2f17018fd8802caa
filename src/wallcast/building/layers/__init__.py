"""Decide what each layer shows: walls, doors, windows or none of them."""
