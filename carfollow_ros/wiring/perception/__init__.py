"""Lists of objects, scans and paths, and their frames."""
