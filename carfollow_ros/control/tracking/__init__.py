"""Tracking: what is out there, where, how fast, and how sure are we?"""

from carfollow_ros.control.builds import compiled_first

__path__[:0] = compiled_first('tracking')
