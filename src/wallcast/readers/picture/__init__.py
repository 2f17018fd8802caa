"""Plans that are only a picture."""
