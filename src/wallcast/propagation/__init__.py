"""The loss from one radiator to a grid of cells, to scattered points, or along one path."""
