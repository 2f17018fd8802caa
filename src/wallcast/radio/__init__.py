"""Pure formulas on arrays. Distances in metres, frequencies in MHz, losses positive."""
