"""The node that simulates a car, or plays a recording."""
