"""The result of an inspection, as plain values and sentences."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import acos, nan

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.wiring.diagnosis.inspection import Inspection
from carfollow_ros.wiring.diagnosis.motion_signs import TURNED
from carfollow_ros.wiring.perception.frames.poses import flattened, uprightness
from carfollow_ros.wiring.perception.unusable import UnusableMessage


@dataclass
class InputSummary:
    """One input. NaN is for what did not show."""

    name: str
    topic: str
    type: str
    messages: int
    rate: float  # Hz
    longest_gap: float  # s between two messages
    age: float  # s since the last one came
    stamp_age: float  # s from the last one's stamp to its arrival
    reading: str  # the last, of one of the driver's inputs


@dataclass
class Summary:
    """Distances are in m and angles in rad."""

    duration: float  # s
    inputs: list[InputSummary]
    mount: dict[str, float] | None  # as the parameters have it, where they place the sensor
    mount_by_tf: dict[str, float] | None  # the same as TF has it, with the tilt
    sensor_frame: str
    moved: dict[str, float] | None  # forwards and backwards, once that tells of the sign
    turned: dict[str, float] | None  # left and right, likewise
    lead_range: float  # at the end; NaN for no lead
    least_lead_range: float
    problems: list[str]
    notes: list[str] = field(default_factory=list)


def summarise(inspection: Inspection, warnings: Iterable[str]) -> Summary:
    """Sum up. `warnings` are those that the pipeline gave its host."""
    pipeline = inspection.pipeline
    settings = pipeline.settings
    signs = inspection.signs
    frame = inspection.traffic[str(settings.inputs[settings.sensor].topic)].frame
    mount = None
    if pipeline.perception and not settings.mount.from_tf:
        mount = {name: getattr(settings.mount, name) for name in ('x', 'y', 'z', 'yaw')}
    moved = None
    if signs.has_moved(pipeline.pilot.controller.parameters):
        moved = {'forwards': signs.forwards, 'backwards': signs.backwards}
    turned = None
    if signs.left + signs.right > TURNED:
        turned = {'left': signs.left, 'right': signs.right}
    return Summary(inspection.elapsed, _inputs(inspection), mount, _by_tf(inspection, frame), frame,
                   moved, turned, inspection.lead, inspection.nearest_lead, inspection.problems(),
                   [*dict.fromkeys(warnings), *inspection.glitches(), *_of_controls(inspection)])


def _of_controls(inspection: Inspection) -> list[str]:
    switches = inspection.switches
    notes = [f'{name} was on throughout.' for name in switches.always_on()]
    if unheard := [name for name in inspection.pipeline.settings.controls
                   if name not in switches.readings]:
        notes.append(f'Nothing came for {", ".join(unheard)}; operate each during the check.')
    return notes


def _inputs(inspection: Inspection) -> list[InputSummary]:
    found = []
    for topic, feed in inspection.pipeline.feeds.items():
        traffic = inspection.traffic[topic]
        stamp_age = nan if feed.stamps is None or feed.stamps.age is None else feed.stamps.age
        age = inspection.elapsed - min(traffic.last, inspection.elapsed)
        for name in [*feed.sources, 'request'] if feed.is_request else feed.sources:
            found.append(InputSummary(
                name, inspection.graph.name(feed), feed.kind, traffic.count, traffic.rate,
                traffic.longest_gap if traffic.count > 1 else nan, age, stamp_age,
                inspection.switches.readings.get(name, '')))
    return found


def _by_tf(inspection: Inspection, frame: str) -> dict[str, float] | None:
    perception = inspection.pipeline.perception
    if perception is None or perception.locator.is_fixed(frame):
        return None
    try:
        matrix = perception.locator.by_tf(frame, 0.0).matrix
    except UnusableMessage:
        return None
    assert matrix is not None
    pose = flattened(matrix)
    return {'x': pose.x, 'y': pose.y, 'z': float(matrix[2, 3]), 'yaw': pose.heading,
            'tilt': acos(clamp(uprightness(matrix), -1.0, 1.0))}
