"""Train the network that finds walls in pictures. Run ``make network``."""
