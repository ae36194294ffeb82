"""Plans: from a Path to the points ahead of the car."""
