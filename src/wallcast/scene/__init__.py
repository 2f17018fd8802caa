"""Immutable values: a drawing, a building, devices, targets, and the scene that holds them together."""
