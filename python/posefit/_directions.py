"""Takes a touch's direction from its TouchDetector to the LiveRegistration that gets it.

A touch is a plain array, and the plain loop over the two must give the program's answer.
"""
from __future__ import annotations

import functools
import weakref
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

# By the id of each touch that is alive: its place as it was found, and its direction.
_found: dict[int, tuple[NDArray[np.float64], NDArray[np.float64] | None]] = {}


def _remembering(add: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(add)
    def detect(self: Any, /, *args: Any, **kwargs: Any) -> Any:
        touch = add(self, *args, **kwargs)
        if touch is not None:
            _found[id(touch)] = touch.copy(), self.direction
            weakref.finalize(touch, _found.__delitem__, id(touch))
        return touch

    return detect


def _recalling(add: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(add)
    def register(self: Any, /, *args: Any, **kwargs: Any) -> Any:
        point = args[0] if args else kwargs.get("point", ())
        place, direction = _found.get(id(point), (None, None))
        # One that was changed in place may now be in another frame.
        if place is not None and np.array_equal(place, point) and len(args) < 3:
            kwargs.setdefault("direction", direction)
        return add(self, *args, **kwargs)

    return register


def connect(detector: Any, registration: Any) -> None:
    detector.add = _remembering(detector.add)
    detector.add_reference = _remembering(detector.add_reference)
    registration.add = _recalling(registration.add)
