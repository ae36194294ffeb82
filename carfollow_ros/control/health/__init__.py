"""Health: can each signal be believed? docs/faults.md explains it."""
