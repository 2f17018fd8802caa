"""From an Ekahau or OpenIntent project to a Reading. Its walls are given, and are found only where it has none."""
