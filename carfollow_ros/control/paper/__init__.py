"""The printed laws and their shaping functions."""

from carfollow_ros.control.builds import compiled_first

__path__[:0] = compiled_first('paper')
