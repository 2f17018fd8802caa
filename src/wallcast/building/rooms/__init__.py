"""Find the areas that the walls enclose."""
