"""The `road` law, with one file for each stage. docs/road.md explains it."""
