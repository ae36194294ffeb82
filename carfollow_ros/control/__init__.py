"""Control laws and their parameters. Standard library only."""

from carfollow_ros.control.builds import compiled_first

__path__[:0] = compiled_first('')
