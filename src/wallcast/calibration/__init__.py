"""Fit the model to a survey: a Scene and measurements in, a better Scene out."""
