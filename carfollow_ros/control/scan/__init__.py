"""A scan's stages: is the lidar healthy, and what is an obstacle? docs/scans.md explains them.

Those that need a scan's points, and so numpy, are in `wiring/perception/obstacles`.
"""
