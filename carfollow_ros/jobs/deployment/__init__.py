"""What the launch files make of their arguments, with no need of launch itself."""
