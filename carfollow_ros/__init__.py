"""Longitudinal car-following control. `Controller` and its `Command` are the public Python API."""

from carfollow_ros.control.command import Command, Detection
from carfollow_ros.control.controller import Controller

__all__ = ['Command', 'Controller', 'Detection']
