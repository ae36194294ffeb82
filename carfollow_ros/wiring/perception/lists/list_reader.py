"""From a list of objects to detections, each item by its frame and stamp."""

from __future__ import annotations

from functools import partial
from math import inf, nan
from typing import Any

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import shown
from carfollow_ros.trace import ROW, detections_in
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of, looks_optical
from carfollow_ros.wiring.perception.frames.locator import Locator, PlacedFrame
from carfollow_ros.wiring.perception.frames.poses import ORIGIN
from carfollow_ros.wiring.perception.lists.boxes import detection_of, levelled
from carfollow_ros.wiring.perception.lists.field_check import ItemMaker, check_fields
from carfollow_ros.wiring.perception.lists.label_filter import filtered
from carfollow_ros.wiring.perception.lists.labels import ROAD_USERS
from carfollow_ros.wiring.perception.lists.layouts import MARKERS, RADAR, ROWS, Layout
from carfollow_ros.wiring.perception.lists.marker_filter import MarkerFilter
from carfollow_ros.wiring.perception.lists.object_settings import ObjectSettings
from carfollow_ros.wiring.perception.lists.overhead import (
    UNDER_ROAD_USER,
    UNDER_UNKNOWN,
    Ground,
    ground_below,
    ground_by_matrix,
    ground_by_pose,
    is_overhead,
)
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame, UnusableMessage

_IF_SENSOR = "; if it is the sensor's, name it in objects.frame and set mount"
_MOVING = 2.0  # m/s over the ground; more than a tracker's error for a thing that stands


class ListReader:
    """Reads the lists of one topic. What it cannot read raises `UnusableMessage`."""

    def __init__(self, objects: ObjectSettings, locator: Locator, has_odometry: bool) -> None:
        self._objects = objects
        self._locator = locator
        self._has_odometry = has_odometry
        self._kind = objects.source.full_type if objects.topic else ''
        self._layout = objects.layout(self._kind)
        self._labels = objects.labels(self._kind)
        self._sensor_frame = objects.frame.lstrip('/')
        self._markers = MarkerFilter()
        self._car_pose: Any = None  # of the last Odometry

    def take_odometry(self, message: Any) -> None:
        """Keep the car's height and tilt, which tell what is overhead in the fixed frame."""
        self._car_pose = message.pose.pose

    def check(self, example: Any, item_of: ItemMaker | None) -> None:
        """Raise `InputError` if the user's paths do not fit a message."""
        if self._objects.items and self._layout:
            check_fields(self._objects, self._layout, example, item_of)

    def read(self, message: Any, stamp: float, p: Parameters,
             motion: Motion) -> list[Detection] | None:
        """Return the detections as of the list's stamp; `None` if the message holds no list."""
        layout = self._layout
        if layout is None:
            return _rows(message)
        if self._has_odometry and not self._locator.odometry.has_begun:
            return None  # until it has named its frames
        items = list(layout.items(message))
        if items and self._kind == MARKERS:
            added = self._markers.added(items)
            if added is None:
                return None
            items = added
        if frame := frame_of(message):
            placed = self._locate(p, layout, frame, stamp, may_guess=self._kind == RADAR)
            return self._detections(layout, items, placed, self._ground(frame, placed), motion)
        detections: list[Detection] = []
        for (frame, item_stamp), group in _by_header(items, stamp).items():
            placed = self._locate(p, layout, frame, stamp, may_guess=bool(frame))
            if item_stamp < stamp and not placed.fixed:  # the car has moved on since
                placed = placed.behind((stamp - item_stamp) * motion.speed)
            ground = self._ground(frame, placed)
            detections += self._detections(layout, group, placed, ground, motion)
        return detections

    def _locate(self, p: Parameters, layout: Layout, frame: str, stamp: float,
                may_guess: bool) -> PlacedFrame:
        """Return a list's frame. With `may_guess`, one that is not known is the sensor's."""
        locator = self._locator
        if locator.mount.from_tf:
            return locator.by_tf(frame, stamp)
        if self._is_sensor_frame(layout, frame, may_guess):
            if looks_optical(frame) and not self._objects.items:
                raise UnrelatedFrame(f'its frame {shown(frame)} has z ahead; set mount.from_tf')
            return locator.by_mount(p, frame)
        placed = locator.by_odometry(frame, stamp, _IF_SENSOR if self._is_unknown(frame) else '')
        if locator.mount.front is None:
            raise UnrelatedFrame(f'it is in {shown(frame)}, but mount.front is not set; give the '
                                 'metres from the base frame forward to the front bumper')
        return placed

    def _is_sensor_frame(self, layout: Layout, frame: str, may_guess: bool) -> bool:
        if self._locator.is_fixed(frame):
            return False
        if not frame and layout.over_ground:  # such a list is most often in the map
            return False
        if frame == self._sensor_frame:
            return True
        return may_guess and not self._sensor_frame and self._is_unknown(frame)

    def _is_unknown(self, frame: str) -> bool:
        """Tell whether a frame has a name, but neither a fixed frame's nor the car's."""
        return bool(frame) and not (self._locator.is_fixed(frame) or self._locator.is_base(frame))

    def _detections(self, layout: Layout, items: list[Any], frame: PlacedFrame,
                    ground: Ground | None, motion: Motion) -> list[Detection]:
        objects = self._objects
        items = filtered(items, self._labels, objects.min_probability, objects.ignore_classes)
        pose = frame.pose if frame.matrix is None else ORIGIN
        own_speed = self._speed_to_take_off(layout, frame, motion)
        front = self._locator.mount.front
        detections = []
        for item in items:
            given = layout.box(item)
            box = given if frame.matrix is None else levelled(given, frame.matrix)
            detection = detection_of(box, pose, own_speed, motion.curvature, front)
            if detection is None:
                continue
            if ground and is_overhead(given, box.height, ground, objects.max_height,
                                      partial(self._ramp_under, item, detection, motion)):
                continue
            detections.append(detection)
        return detections

    def _ground(self, name: str, frame: PlacedFrame) -> Ground | None:
        """Return the road under the car in a list's frame; `None` if heights are not judged."""
        if self._objects.max_height == inf:
            return None
        if frame.matrix is not None:
            return ground_by_matrix(frame.matrix, frame.fixed)
        if frame.fixed:
            return ground_by_pose(self._car_pose) if self._car_pose else None
        return ground_below(0.0 if self._locator.is_base(name) else self._locator.mount.z)

    def _ramp_under(self, item: Any, detection: Detection, motion: Motion) -> float:
        """Return how steeply the road may rise to an object, by its motion and its class."""
        labels = self._labels
        if detection.vx is not None and abs(detection.vx + motion.speed) > _MOVING:
            return UNDER_ROAD_USER
        if labels.class_of and labels.class_of(item) in ROAD_USERS:
            return UNDER_ROAD_USER
        return UNDER_UNKNOWN if ROAD_USERS.isdisjoint(labels.classes) else 0.0

    def _speed_to_take_off(self, layout: Layout, frame: PlacedFrame, motion: Motion) -> float:
        """Return what makes the list's velocities relative. NaN leaves them unknown."""
        velocity = self._objects.velocity
        if velocity == 'none':
            return nan
        if frame.fixed and self._objects.vx:  # one component of a velocity says nothing here
            return nan
        if velocity == 'auto':
            over_ground = frame.fixed or layout.over_ground
        else:
            over_ground = velocity == 'ground'
        return motion.speed if over_ground else 0.0


def _rows(message: Any) -> list[Detection]:
    if len(message.data) % len(ROW):
        raise UnusableMessage(f'a {ROWS} must hold rows of x, y, vx, width and identity')
    return detections_in(message.data)


def _by_header(items: list[Any], stamp: float) -> dict[tuple[str, float], list[Any]]:
    """Group the items of a list that names no frame by their own frames and stamps."""
    groups: dict[tuple[str, float], list[Any]] = {}
    for item in items:
        groups.setdefault((frame_of(item), stamp_of(item) or stamp), []).append(item)
    return groups
