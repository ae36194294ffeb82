"""Scans and clouds: from a message to points, and from there through the stages."""
