"""What has vanished into a lidar's blind zone is still there. docs/scans.md explains it.

Places are x + iy in metres from the sensor, in the vehicle's axes.
"""
