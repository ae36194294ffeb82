"""A controller class of the user's, as `--law idm.py:IDM` names it, and its engine."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from carfollow_ros.analysis.result import Foreign, foreign_label
from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import LAWS, resolve
from carfollow_ros.errors import InputError, shown, suggest
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.engine import DirectEngine, Engine
from carfollow_ros.simulation.own_code.answers import BadAnswer, command_of
from carfollow_ros.simulation.own_code.calls import LawError, aside, failure, place_of
from carfollow_ros.simulation.own_code.lead_choice import LeadChoice
from carfollow_ros.simulation.own_code.sources import Code, load_file, load_module, module_of
from carfollow_ros.trace import Reading, TrafficSample

_FORMS = 'as idm.py:IDM or package.module:IDM'
_STEP = 'step(self, time, lead_range, lead_range_rate, ego_speed)'


@dataclass(frozen=True)
class OwnLaw:
    """A class with its source, so that another process or machine can make instances."""

    name: str  # the label of its results
    word: str  # for `--law` in a command that runs it again
    class_name: str
    code: Code
    takes_set_speed: bool = False

    @property
    def files(self) -> list[str]:
        """The user's files that it is made of."""
        return [source.path for source in self.code.sources]

    def place(self, method: str) -> str:
        """Return the file and line of a method."""
        return place_of(getattr(self._class(), method, None), self.files, self.word)

    def call(self, method: str, doing: str, work: Callable[..., Any], *arguments: Any) -> Any:
        """Run work that calls a method of the class. Any failure is a `LawError`."""
        try:
            return aside(work, *arguments)
        except BadAnswer as answer:
            raise LawError(f'{self.place(method)}: {doing} returned {answer}; return a finite '
                           'acceleration in m/s², or an object with `acceleration`') from None
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            place = self.place(method) if method else self.word
            raise failure(error, doing, self.files.__contains__, place) from None

    def make(self) -> Any:
        """Return a fresh instance."""
        cls = self.call('', 'importing it', self._class)
        return self.call('__init__', f'making {self.class_name}() with no arguments', cls)

    def _class(self) -> Any:
        return getattr(module_of(self.code), self.class_name)


def _load(where: str, word: str) -> tuple[Code, str]:
    """Return the code of a file or module, and how to name that from any folder."""
    is_file = where.endswith('.py') or os.sep in where
    path = Path(os.path.abspath(os.path.expanduser(where)))
    if is_file and not path.is_file():
        raise InputError(f'--law {word}: there is no file {path}; check the path')
    if not (is_file or all(part.isidentifier() for part in where.split('.'))):
        raise InputError(f'--law {shown(word)} names no file or module; write it {_FORMS}')
    folder = path.parent if is_file else Path.cwd()
    package = where.partition('.')[0]

    def is_theirs(file: str) -> bool:
        if not is_file and package in (*Path(file).parent.parts, Path(file).stem):
            return True
        return Path(file).parent == folder

    try:
        if is_file:
            return aside(load_file, path), str(path)
        return aside(load_module, where), where
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if missing and not is_file and f'{where}.'.startswith(f'{missing}.'):
            raise InputError(f'--law {word}: there is no module {missing}; install it, or name '
                             'its file, as idm.py:IDM') from None
        raise failure(error, 'importing it', is_theirs, where) from None


def _check_class(code: Code, name: str, word: str) -> None:
    members = vars(module_of(code))
    if isinstance(members.get(name), type):
        return
    classes = [key for key, value in members.items()
               if isinstance(value, type) and hasattr(value, 'step')]
    remedy = suggest(name, classes) if classes else f'define one with {_STEP}'
    raise InputError(f'--law {word}: it has no class {shown(name)}; {remedy}')


def own_law(word: str | None) -> OwnLaw | None:
    """Load and check the class that a word of the command line names; `None` for our laws.

    This runs the user's code, so the word must never come from a file.
    """
    if word is None or word in LAWS:
        return None
    where, _, name = word.rpartition(':')
    if not (where and name.isidentifier()):
        raise InputError(f'--law {shown(word)} is no law; {suggest(word, LAWS).rstrip("?")}, or '
                         f'name a class, {_FORMS}')
    code, where = _load(where, word)
    _check_class(code, name, word)
    law = OwnLaw(foreign_label(name), f'{where}:{name}', name, code)
    instance = law.make()
    found = law.call('__init__', f'looking at {name}', lambda: {
        key: getattr(instance, key) for key in ('step', 'set_speed') if hasattr(instance, key)})
    if not callable(found.get('step')):
        raise InputError(f'--law {word}: {name} has no method step; define {_STEP}')
    return replace(law, takes_set_speed='set_speed' in found and not callable(found['set_speed']))


class _Instance:
    """The user's controller of one car."""

    def __init__(self, law: OwnLaw, values: dict[str, Any], has_traffic: bool) -> None:
        self._law = law
        self._controller = law.make()
        self.given: dict[str, Any] = {}
        if law.takes_set_speed:
            speed = resolve(values).set_speed
            self.given['set_speed'] = speed
            law.call('__init__', 'setting set_speed', setattr, self._controller, 'set_speed', speed)
        self.choice: LeadChoice | None = None
        if has_traffic and not law.call('step', 'looking for step_objects', hasattr,
                                        self._controller, 'step_objects'):
            self.choice = LeadChoice(values)

    def step(self, time: float, reading: Reading, traffic: TrafficSample | None) -> Command:
        if traffic is None:
            return self._ask('step', time, *reading)
        if self.choice is None:
            return self._ask('step_objects', time, traffic.detections(), reading.ego_speed,
                             traffic.yaw_rate, traffic.points())
        command = self._ask('step', time, *self.choice.reading(time, traffic, reading.ego_speed))
        return command._replace(terms=self.choice.terms)

    def _ask(self, method: str, time: float, *samples: Any) -> Command:
        return self._law.call(
            method, f'{self._law.class_name}.{method} at {time:g} s',
            lambda: command_of(getattr(self._controller, method)(time, *samples)))


class OwnLawEngine:
    """Steps an instance of the user's class for each car, in this process."""

    name = 'direct'

    def __init__(self, law: OwnLaw) -> None:
        self._law = law
        self.foreign: Foreign | None = Foreign(law.name, {}, ())

    def begin(self, course: Course) -> dict[str, Any]:
        """Make fresh instances."""
        name = self._law.name
        self._instances = [_Instance(self._law, values, course.traffic is not None)
                           for values in course.controllers]
        first = self._instances[0]
        notes = [f'{name} is {self._law.word}. ' + (
            'Of the parameters, only the set speed reaches it.' if first.given else
            'It has no attribute set_speed, so no parameter reaches it, not even the set speed.')]
        if first.choice:
            notes.append(f'{name} has no step_objects, so its step gets the range and rate of the '
                         "lead that carfollow's selection chooses, as paper does.")
        elif course.traffic:
            notes.append(f'{name} chooses its own lead, which the report shows only if it returns '
                         "carfollow's Command.")
        self.foreign = Foreign(name, first.given, tuple(notes))
        return course.controllers[0]

    def answer(self, course: Course) -> list[Command]:
        """Step each instance on its readings."""
        return [instance.step(course.time, reading, course.traffic)
                for instance, reading in zip(self._instances, course.readings)]


def engine_for(law: OwnLaw | None) -> Engine:
    """Return the in-process engine for a class, or for our own laws."""
    return OwnLawEngine(law) if law else DirectEngine()
