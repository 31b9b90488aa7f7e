"""The plain types, and the methods of compiled classes that are simpler to say in Python."""
from __future__ import annotations

import copy
import functools
import html
import operator
import typing
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray


class FileError(OSError):
    """A file that cannot be read or written. `line` counts from 1, and is 0 if none is to blame."""

    def __init__(self, message: str, path: str = "", line: int = 0, cause: str = "") -> None:
        super().__init__(message)
        self.path = path
        self.line = line
        self.cause = cause


class Mesh(typing.NamedTuple):
    """N x 3 vertices, and M x 3 rows of them."""

    vertices: NDArray[np.float64]
    triangles: NDArray[np.int64]


@dataclass(eq=False)
class Cloud:
    """N x 3 points, and whatever else is known of each. NumPy sees its points.

    `noise` is a sigma per axis, or `covariances` are N x 3 x 3. `standoffs` are known heights over
    the model, and points of one of the `groups` share a further one, which `locate` learns.
    """

    points: NDArray[np.float64]
    normals: NDArray[np.float64] | None = None
    directions: NDArray[np.float64] | None = None
    noise: ArrayLike | None = None
    covariances: ArrayLike | None = None
    standoffs: ArrayLike | None = None
    groups: typing.Sequence[str | int] | None = None
    tool_rotations: ArrayLike | None = None

    def __len__(self) -> int:
        return len(self.points)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.points, dtype) if copy else np.asarray(self.points, dtype)


for _public in (FileError, Mesh, Cloud):
    _public.__module__ = "posefit"


def mix_in(compiled: type, methods: type) -> None:
    for base in reversed(methods.__mro__[:-1]):
        for name, method in vars(base).items():
            if callable(method):
                setattr(compiled, name, method)


class UnpicklableMethods:
    def __reduce__(self: Any) -> tuple[Any, ...]:
        # The default one aborts the interpreter, under pickle's protocols 0 and 1.
        raise TypeError(f"cannot pickle a {type(self).__name__}")


class RecordMethods:
    def __reduce__(self: Any) -> tuple[Any, ...]:
        return type(self), (), {name: getattr(self, name) for name in self._setters}

    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        for name, value in state.items():
            self._setters[name](self, value)

    def __repr__(self: Any) -> str:
        with np.printoptions(precision=4, suppress=True, threshold=16):
            fields = ", ".join(f"{name}={_brief(getattr(self, name))}" for name in self._setters)
        return f"{type(self).__name__}({fields})"


class ReportMethods:
    def html_report(self: Any) -> str:
        """A self-contained page with the verdict and a 3-D view, drawn from the call's inputs."""
        if not hasattr(self, "_drawing"):
            raise ValueError("this result has no report: its solver draws none, or it was pickled")
        draw, inputs = self._drawing
        return str(draw(*inputs, self))

    def _repr_html_(self: Any) -> str | None:
        if not hasattr(self, "_drawing"):
            return None
        page = html.escape(self.html_report())
        return f'<iframe srcdoc="{page}" width="100%" height="640" style="border: 0"></iframe>'


class VerdictMethods(RecordMethods, ReportMethods):
    def __repr__(self: Any) -> str:
        verdict = self.status if self.ok else f"{self.status} ({self.reason})"
        lines = [f"{type(self).__name__}, {verdict}: {self.message}"]
        for name in self._setters:
            if name.startswith("T_") or name in ("position", "heading", "tip", "point", "rms"):
                value = np.asarray(getattr(self, name))
                start = f"  {name} = "
                digits = np.array2string(value, precision=4, suppress_small=True, prefix=start)
                lines.append(start + digits)
        return "\n".join(lines)


def add_reports(module: Any) -> None:
    """Besides the verdicts, only Guidance has a page. The others must keep a released method."""
    for name in """Guidance Alternative AxisPair FreeMotion MapPoint Mirror2d Mirror3d Neighbours
            PoseCovariance PredictedError Probe ProbePath Records SurfaceHit SurfaceHits Symmetry
            """.split():
        mix_in(getattr(module, name), ReportMethods)


class UncertainPoseMethods:
    def __matmul__(self: Any, other: Any) -> Any:
        return self._times(other)

    def __rmatmul__(self: Any, other: Any) -> Any:
        return type(self)(other)._times(self)


class BinghamMethods:
    def __reduce__(self: Any) -> tuple[Any, ...]:
        return type(self), (self.parameter,)


class CameraMethods:
    def __reduce__(self: Any) -> tuple[Any, ...]:
        if self.lens == "fisheye":
            return operator.methodcaller("fisheye", self.matrix, self.distortion[:4]), (type(self),)
        return type(self), (self.matrix, self.distortion)

    def __repr__(self: Any) -> str:
        return f"Camera({self.lens}, {self.matrix.tolist()}, {self.distortion.tolist()})"


def remember_arguments(compiled: Any) -> None:
    """Lets an immutable class be pickled, as a copy of the arguments that made it."""

    def remembering_factory(name: str) -> Callable[..., Any]:
        make = getattr(compiled, name)

        @functools.wraps(make)
        def factory(*args: Any, **kwargs: Any) -> Any:
            made = make(*args, **kwargs)
            made._recipe = _bound(functools.partial(operator.methodcaller, name), args, kwargs)
            return made

        return factory

    construct = compiled.__init__

    @functools.wraps(construct)
    def initialise(self: Any, /, *args: Any, **kwargs: Any) -> None:
        construct(self, *args, **kwargs)
        if not hasattr(self, "_recipe"):
            self._recipe = _bound(functools.partial(functools.partial, _construct), args, kwargs)

    compiled.__init__ = initialise
    compiled.__reduce__ = lambda self: (self._recipe, (type(self),))
    for name, member in list(vars(compiled).items()):
        if isinstance(member, staticmethod):
            setattr(compiled, name, staticmethod(remembering_factory(name)))


def _construct(*args: Any, **kwargs: Any) -> Any:
    return args[-1](*args[:-1], **kwargs)


def _bound(bind: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    return bind(*map(snapshot, args), **{key: snapshot(value) for key, value in kwargs.items()})


def snapshot(value: Any) -> Any:
    """A copy that the caller cannot change, and that can be pickled as Open3D's types cannot."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, Cloud):
        return Cloud(**{name: snapshot(part) for name, part in vars(value).items()})
    if isinstance(value, (tuple, list)):
        if value and isinstance(value[0], float):
            return tuple(value)
        parts = map(snapshot, value)
        return Mesh(*parts) if isinstance(value, Mesh) else tuple(parts)
    if value is None or isinstance(value, (str, int, float)) or _is_compiled(value):
        return value
    for corners in ("faces", "triangles"):
        if hasattr(value, corners) and hasattr(value, "vertices"):
            return Mesh(np.array(value.vertices), np.array(getattr(value, corners)))
    for points in ("points", "vertices"):
        if hasattr(value, points):
            normals = getattr(value, "normals", None)
            copied = None if normals is None else np.array(normals)
            return Cloud(np.array(getattr(value, points)), copied)
    is_array = hasattr(value, "__len__") or hasattr(value, "__array__")
    return np.array(value) if is_array else copy.copy(value)


def _is_compiled(value: Any) -> bool:
    return any(base.__module__ == "posefit" for base in type(value).__mro__)


def _brief(value: Any) -> str:
    if isinstance(value, list) and len(value) > 6:
        return f"[{len(value)} items]"
    return " ".join(repr(value).split())
