"""What has vanished into a lidar's blind zone is still there. docs/scans.md explains it.

Places are x + iy in metres from the sensor, in the vehicle's axes.

Known limits: the zone never widens again, so a trailer in view shrinks it beyond 60° of ahead. A
person who crosses nearer than any return so far may cause `lead_vanished` for half a second.
"""
