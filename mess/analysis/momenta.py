"""Arrays of four-momenta and their collider coordinates. NaN stands for an object that is not there."""

from collections.abc import Callable
from functools import wraps
from types import EllipsisType
from typing import TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from mess.analysis.objects import Floats

MASS_ROUNDING = 1e-13

Index: TypeAlias = int | slice | EllipsisType | NDArray[np.bool_] | NDArray[np.int64] | None
Method = TypeVar("Method", bound=Callable[..., object])


def shared(method: Method) -> Method:
    """Compute once for each object and set of arguments.

    `functools.cached_property` holds one lock for all objects in Python 3.11, which would serialise threads.
    """

    @wraps(method)
    def remembered(self: object, *arguments: object, **options: object) -> object:
        known = vars(self).setdefault("_shared", {})
        key = (method.__name__, arguments, tuple(sorted(options.items())))
        if key not in known:
            known[key] = method(self, *arguments, **options)
        return known[key]

    return cast(Method, remembered)


class Momenta:
    """Four-momenta in an array of any shape, such as (events,) or (events, jets)."""

    def __init__(self, components: Floats) -> None:
        """The last axis holds E, px, py, pz."""
        self.components = components
        self.e, self.px, self.py, self.pz = (components[..., axis] for axis in range(4))

    def __getitem__(self, index: Index | tuple[Index, ...]) -> "Momenta":
        return Momenta(self.components[index])

    def __add__(self, other: "Momenta") -> "Momenta":
        return Momenta(self.components + other.components)

    @property
    @shared
    def pt(self) -> Floats:
        return np.sqrt(self.px**2 + self.py**2)

    @property
    @shared
    def mass(self) -> Floats:
        """Zero if its square is negative, or only rounding."""
        squared = self.e**2 - self.pz**2 - self.px**2 - self.py**2
        return np.sqrt(np.where(squared < MASS_ROUNDING * self.e**2, 0, squared))

    @property
    def et(self) -> Floats:
        return self.e * self.pt / np.sqrt(self.pt**2 + self.pz**2)

    @property
    @shared
    def rapidity(self) -> Floats:
        return np.log((self.e + self.pz) / (self.e - self.pz)) / 2

    @property
    @shared
    def eta(self) -> Floats:
        return np.arcsinh(self.pz / self.pt)

    @property
    @shared
    def phi(self) -> Floats:
        """In [0, 2 pi)."""
        angle = np.arctan2(self.py, self.px)
        return np.where(angle < 0, angle + 2 * np.pi, angle)


def delta_phi(a: Momenta, b: Momenta) -> Floats:
    """In [0, pi]."""
    difference = np.abs(a.phi - b.phi)
    return np.minimum(difference, 2 * np.pi - difference)


def delta_r(a: Momenta, b: Momenta) -> Floats:
    """With the pseudorapidity."""
    return np.sqrt((a.eta - b.eta) ** 2 + delta_phi(a, b) ** 2)
