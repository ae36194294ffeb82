"""Control laws and their parameters. Standard library only."""
