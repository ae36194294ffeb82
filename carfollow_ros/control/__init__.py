"""Control laws and their parameters. Standard library only."""

from carfollow_ros.control.builds import compiled_folder

if compiled_folder():
    __path__.insert(0, str(compiled_folder()))
