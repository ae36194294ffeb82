"""Target selection: which objects are, or will be, in our path? docs/selection.md explains it."""
