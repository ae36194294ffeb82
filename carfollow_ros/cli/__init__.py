"""The executables: argument parsing and exit status."""
