"""Which points of a scan are obstacles? docs/scans.md explains it.

These stages decide, as those in `control/scan` do. They are here because they need numpy.
"""
