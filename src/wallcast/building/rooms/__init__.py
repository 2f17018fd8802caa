"""The areas that the walls enclose."""
