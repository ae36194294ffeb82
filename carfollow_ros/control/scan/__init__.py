"""A scan's stages: can the sensor be believed, and what must count? docs/scans.md explains them.

Those that need a scan's points, and so numpy, are in `wiring/perception/obstacles`.
"""
