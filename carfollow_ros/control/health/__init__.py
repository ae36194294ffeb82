"""Health: can each signal be believed? docs/faults.md explains it."""

from carfollow_ros.control.builds import compiled_first

__path__[:0] = compiled_first('health')
