"""Selection: which objects are, or will be, in our path? docs/selection.md explains it."""

from carfollow_ros.control.builds import compiled_first

__path__[:0] = compiled_first('selection')
