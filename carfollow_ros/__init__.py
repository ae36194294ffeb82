"""Longitudinal car-following control. `Controller` and its `Command` are the public Python API."""

from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.detection import Detection

__all__ = ['Command', 'Controller', 'Detection']
