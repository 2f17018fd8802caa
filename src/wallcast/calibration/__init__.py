"""Fit the model to a survey: a Site and readings in, a better Site out."""
