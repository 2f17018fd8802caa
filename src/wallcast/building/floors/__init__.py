"""Put floors on top of each other."""
