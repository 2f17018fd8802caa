"""Design distributed antennas: amplifiers in one room, and a tree of cables to ceiling antennas."""
