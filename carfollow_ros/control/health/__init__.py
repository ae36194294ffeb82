"""Health: is each signal valid? docs/faults.md explains it."""
