"""The printed laws and their shaping functions."""
