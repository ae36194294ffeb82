"""Which processes make up a simulation over DDS. `carfollow run` and launch both start these."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from carfollow_ros.errors import InputError
from carfollow_ros.files.yaml_file import parse_assignments
from carfollow_ros.jobs.namespaces import check_namespace
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.scenario.library import find, load_all
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.wiring.settings import TRAFFIC_PARAMETERS

PLANT, PLAYER, CONTROLLER = 'carfollow_plant', 'carfollow_player', 'carfollow_controller'
MAX_NODES = 30  # discovery on localhost finds 32 processes


class Process(NamedTuple):
    """One executable of this package, with its command line."""

    executable: str
    arguments: list[str]


def confinement(distribution: str) -> dict[str, str]:
    """Return the environment that keeps DDS on this machine.

    It overrides the user's own, because sourcing ROS sets the discovery range to SUBNET.
    """
    humble = {'ROS_LOCALHOST_ONLY': '1'} if distribution == 'humble' else {}
    return {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST', 'ROS_STATIC_PEERS': '', **humble}


def _own_namespace(given: str | None) -> str:
    return check_namespace(given or f'carfollow_sim_{secrets.token_hex(3)}')


def _positional(word: str) -> str:
    return f'./{word}' if word.startswith('-') else word


def _controller(namespace: str, trigger: str, traffic: bool = False) -> Process:
    values = {'trigger': trigger, **(TRAFFIC_PARAMETERS if traffic else {})}
    return Process(CONTROLLER, ['--ros-args', '-r', f'__ns:={namespace}', *(
        word for name, value in values.items() for word in ('-p', f'{name}:={value}'))])


@dataclass
class Session:
    """What a user asked to simulate."""

    scenarios: list[str]
    assignments: list[str] = field(default_factory=list)
    compare: bool = False
    out: str | None = None
    realtime: bool = False
    namespace: str | None = None
    network: bool = False
    storage: str | None = None  # of the bag to record; None for no bag
    vehicle: VehicleChoice = field(default_factory=VehicleChoice)

    def load(self) -> list[Scenario]:
        """Read and check the scenarios."""
        if self.namespace:
            check_namespace(self.namespace)
        return load_all(self.scenarios, parse_assignments(self.assignments), self.compare,
                        self.vehicle.read())

    def processes(self, scenarios: list[Scenario]) -> list[Process]:
        """Return the plant and then the controllers, by default in a namespace of their own."""
        if len(prefixes := car_prefixes(scenarios)) > MAX_NODES:
            raise InputError(f'{len(prefixes)} controller nodes are more than the {MAX_NODES} that '
                             'find each other on one machine; use `carfollow run --engine direct`')
        names = {bool(scenario.traffic): scenario.name for scenario in scenarios}
        if self.realtime and len(names) > 1:
            raise InputError(f'{names[True]} has traffic and {names[False]} has none, but in real '
                             'time a controller takes one kind of input; run them separately')
        namespace = _own_namespace(self.namespace)
        flags = {'--compare': self.compare, '--lockstep': not self.realtime,
                 '--network': self.network, f'--out={self.out}': self.out,
                 f'--storage={self.storage}': self.storage}
        plant = [f'--namespace={namespace}', *(flag for flag, on in flags.items() if on),
                 *(f'--set={assignment}' for assignment in self.assignments),
                 *self.vehicle.words(), *map(_positional, self.scenarios)]
        trigger = 'timer' if self.realtime else 'lockstep'
        return [Process(PLANT, plant), *(
            _controller(check_namespace(f'{namespace}/{prefix}'.strip('/') or '/'), trigger,
                        traffic=True in names and not prefix)
            for prefix in prefixes)]


def car_prefixes(scenarios: list[Scenario]) -> list[str]:
    """Return the topic prefix of every controller node that the scenarios need."""
    return list(dict.fromkeys(prefix for scenario in scenarios for prefix in scenario.prefixes))


def input_files(words: list[str], scenarios: list[Scenario]) -> list[Path]:
    """Return the files that scenarios were named by, and those that their leads come from."""
    return [*(path for word in words for path in find(word)),
            *(Path(s.lead.recording.file) for s in scenarios if s.lead and s.lead.recording)]


def player_pair(namespace: str, options: list[str], recording: str) -> list[Process]:
    """Return the player and its controller."""
    namespace = _own_namespace(namespace)
    return [Process(PLAYER, [f'--namespace={namespace}', *options, _positional(recording)]),
            _controller(namespace, 'lockstep')]
