"""The simulated car and its sensors."""
