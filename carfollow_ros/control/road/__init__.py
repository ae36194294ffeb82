"""The `road` law, a stage to a file. docs/road.md explains it."""

from carfollow_ros.control.builds import compiled_first

__path__[:0] = compiled_first('road')
