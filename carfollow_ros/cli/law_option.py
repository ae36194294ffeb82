"""Load the class that --law names. Nothing but this option makes carfollow run a user's code."""

from __future__ import annotations

import os
import sys
from argparse import Namespace

from carfollow_ros.cli.options import names_class
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import Caution
from carfollow_ros.files.yaml_file import parse_assignments
from carfollow_ros.report.terminal import say
from carfollow_ros.schema import specs
from carfollow_ros.simulation.own_law import OwnLaw, own_law


def _reserve_output() -> None:
    """Send to standard error what a compiled library or a child process prints."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        sys.stdout.flush()
        number = sys.stdout.fileno()
        sys.stdout = os.fdopen(os.dup(number), 'w', encoding=sys.stdout.encoding)
        os.dup2(sys.stderr.fileno(), number)


def warn_of_unheard(law: OwnLaw, names: list[str]) -> None:
    """Say which of the names that are set or varied are parameters that miss the class."""
    heard = ('set_speed', 'speed_limit') if law.takes_set_speed else ()
    bare = dict.fromkeys(name.removeprefix('controller.') for name in names)
    if unheard := [name for name in bare if name in specs(Parameters) and name not in heard]:
        say(Caution(f'{law.name} is not given {", ".join(unheard)}; set such values in the class.'))


def chosen_class(options: Namespace) -> OwnLaw | None:
    """Return the class that --law names, if it names one."""
    if not names_class(options):
        return None
    if options.json:
        _reserve_output()
    law = own_law(options.law)
    if law:
        warn_of_unheard(law, list(parse_assignments(options.set)))
    return law
