"""Tell the arguments that were given to our launch file from those of the file that includes it.

A parent's own `rate` must not become the controller's, while `rate:=100` on the include must.
Launch has no supported way to tell them apart. In its Jazzy sources:

- `IncludeLaunchDescription.execute` turns each argument into a `SetLaunchConfiguration`, which
  writes to the one table that holds the parent's values too. Of the include itself, the context
  keeps only the file's path and folder.
- Nothing of ours is given the context before those writes, so the table cannot be compared with an
  earlier one. For the same reason it is too late to listen for the include's `ExecutionComplete`.
- `GroupAction(forwarding=False)` hides the include's arguments along with the parent's.
- `context.argv` is the command line of the outermost file, and says nothing of an include.
- `context.locals.event` leads to the outermost description, but an include that an
  `OpaqueFunction` returns is in no description.

So the include is taken from Python's call stack. That relies on one thing which is not public:
`visit_all_entities_and_collect_futures` recurses, so an include is a local variable of a caller
while its file's actions run. Should that change, no name counts as handed: declared arguments such
as `params` and `set` still apply, and one named after a parameter is ignored with a warning.
"""

from __future__ import annotations

import inspect
from typing import Any

from launch.actions import IncludeLaunchDescription
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions


def _running_include() -> IncludeLaunchDescription | None:
    """Return the nearest include on the call stack. `ros2 launch` makes one for its own file."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        for value in list(frame.f_locals.values()):
            if isinstance(value, IncludeLaunchDescription):
                return value
    return None


def handed_names(context: Any) -> list[str]:
    """Return the names given to this launch file, on the command line or by its include."""
    include = _running_include()
    if include is None:
        return []
    return [perform_substitutions(context, normalize_to_list_of_substitutions(name))
            for name, _ in include.launch_arguments]
