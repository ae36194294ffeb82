"""The `road` law, a stage to a file. docs/road.md explains it."""
