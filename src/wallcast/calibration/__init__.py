"""Fit the model to a survey: a Scene and readings in, a better Scene out."""
