"""Finds rigid poses and says how far to trust them.

A pose is a 4 x 4 array, and T_a_b maps frame b to frame a. Points are N x 3, and angles are in
radians. Check a result's `ok` before you use its pose.
"""
from posefit import _core, _directions, _types
from posefit._core import *  # noqa: F401, F403
from posefit._core import version
from posefit._types import Cloud as Cloud  # noqa: F401
from posefit._types import FileError as FileError  # noqa: F401
from posefit._types import Mesh as Mesh  # noqa: F401

__version__ = version()
_types.add_reports(_core)
_directions.connect(_core.TouchDetector, _core.LiveRegistration)
