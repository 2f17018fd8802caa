"""A scene's maps, and the verdict on them."""
