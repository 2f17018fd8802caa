"""Tables that users bring from other programs."""
