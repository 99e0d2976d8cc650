"""Parton densities inside kernels, by LHAPDF's log-cubic interpolation.

Along each axis that is a weighted sum of four neighbouring knots, so the table is no larger than the
grid, and stays in the processor's cache. Below the lowest Q a density is continued as in LHAPDF; at the
other edges it is frozen.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mess.kernels.errors import InputError
from mess.kernels.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.qcd.sets import DEFAULT_PDF, read_member

Array = NDArray[np.float64]
Weights = tuple[float, float, float, float]

FLAVOURS = 11  # -5 ... 5, the gluon being 0
MAX_KNOTS = 512
SHORTCUTS = 1024
# A heavy quark's density is frozen below this multiple of the Q at which it vanishes.
FREEZE_FACTOR = 1.1
FLOOR = 1e-10
# The continuation starts with the slope between the lowest Q^2 and this multiple of it.
_SLOPE_STEP = 1.01
_LEAST_SLOPE = -2.5
_NO_SLOPE_BELOW = 1e-5  # in |x f|

CELL = record_type(
    low=np.float64,
    high=np.float64,
    inverse_width=np.float64,
    first_knot=np.int64,  # of the four that it uses
    cubics=(np.float64, (4, 4)),  # [power, knot]: their weights, in the place within the cell
)
AXIS = record_type(
    low=np.float64,
    high=np.float64,
    shortcuts_per_unit=np.float64,
    knots=np.int64,
    cell_count=np.int64,
    cells=(CELL, MAX_KNOTS),
    shortcut=(np.uint16, SHORTCUTS + 1),  # the first cell of each equal slice of the axis
)
PDF = record_type(
    log_x=AXIS,
    log_q2=AXIS,
    log_q2_continued=np.float64,  # below this
    lowest_value=np.float64,  # of `xf`, from the set's ForcePositive
    log_q2_frozen=(np.float64, FLAVOURS),
    values=(np.float64, FLAVOURS * MAX_KNOTS**2 // 4),  # [flavour + 5, Q knot, x knot], flattened
)


def _hermite(knots: Array) -> Array:
    """[cell, power, knot]: the cubic in each cell, with slopes that average the neighbouring secants."""
    values = np.eye(len(knots))
    width = np.diff(knots)[:, None]
    secant = np.diff(values, axis=0) / width
    slope = np.concatenate((secant[:1], (secant[:-1] + secant[1:]) / 2, secant[-1:]))
    low, rise, first, second = values[:-1], np.diff(values, axis=0), slope[:-1] * width, slope[1:] * width
    return np.stack((low, first, 3 * rise - 2 * first - second, first + second - 2 * rise), axis=1)


def _fill_axis(axis: Record, stretches: list[Array]) -> None:
    """No slope reaches from one stretch of knots, a subgrid, into the next."""
    axis.knots, passed = sum(map(len, stretches)), 0
    for knots in stretches:
        cubics = np.pad(_hermite(knots), ((0, 0), (0, 0), (passed, axis.knots - passed - len(knots))))
        for index, cubic in enumerate(cubics):
            first = min(max(passed + index - 1, 0), axis.knots - 4)
            low, high = knots[index : index + 2]
            axis.cells[axis.cell_count] = (low, high, 1 / (high - low), first, cubic[:, first : first + 4])
            axis.cell_count += 1
        passed += len(knots)
    axis.low, axis.high = stretches[0][0], stretches[-1][-1]
    axis.shortcuts_per_unit = SHORTCUTS / (axis.high - axis.low)
    slices = np.linspace(axis.low, axis.high, SHORTCUTS + 1)
    axis.shortcut[:] = np.searchsorted(axis.cells["high"][: axis.cell_count - 1], slices)
    axis.cells[axis.cell_count - 1].high = math.inf


def _knot_weights(axis: Record, places: Array) -> Array:
    """[place, knot]: `_locate` for many places at once."""
    places = np.clip(places, axis.low, axis.high)
    cells = axis.cells[np.searchsorted(axis.cells["high"][: axis.cell_count], places, side="right")]
    powers = np.vander((places - cells["low"]) * cells["inverse_width"], 4, increasing=True)
    weights = np.zeros((len(places), axis.knots))
    near = np.einsum("ip,ipk->ik", powers, cells["cubics"])
    np.put_along_axis(weights, cells["first_knot"][:, None] + np.arange(4), near, axis=1)
    return weights


def _grid(pdf: Record) -> Array:
    shape = (FLAVOURS, pdf.log_q2.knots, pdf.log_x.knots)
    return pdf.values[: math.prod(shape)].reshape(shape)


def _log_q2_frozen(pdf: Record, flavour: int) -> float:
    """From the highest Q at which the interpolated density at x = 0.01 is not yet positive."""
    scales = np.linspace(pdf.log_q2.low, min(pdf.log_q2.high, 2 * math.log(10.0)), 2001)
    column = _grid(pdf)[flavour + 5] @ _knot_weights(pdf.log_x, np.log([0.01]))[0]
    empty = scales[_knot_weights(pdf.log_q2, scales) @ column < 1e-6]
    return empty.max() + 2 * math.log(FREEZE_FACTOR) if len(empty) else -math.inf


@cache
def load_pdf(name: str = DEFAULT_PDF) -> Record:
    """The set as a PDF record for `xf` and `density`. It is shared: do not write to it."""
    member, pdf = read_member(name), new_record(PDF)
    grids = member.subgrids
    values = np.concatenate([grid.xf for grid in grids], axis=1).T
    if min(values.shape) < 4 or max(values.shape) > MAX_KNOTS or values.size > len(pdf.values):
        most = len(pdf.values) // FLAVOURS
        raise InputError(f"PDF set {name!r} needs 4 to {MAX_KNOTS} knots an axis, and at most {most} in all")
    _fill_axis(pdf.log_x, [np.log(grids[0].x)])
    _fill_axis(pdf.log_q2, [2 * np.log(grid.q) for grid in grids])
    _grid(pdf)[:] = values
    pdf.log_q2_continued = pdf.log_q2.low if member.continued else -math.inf
    pdf.lowest_value = member.lowest_value
    pdf.log_q2_frozen[:] = [_log_q2_frozen(pdf, f) if abs(f) >= 4 else -math.inf for f in range(-5, 6)]
    return pdf


@inline_kernel
def _cubic(cell: Record, knot: int, a: float) -> float:
    c = cell.cubics
    return c[0, knot] + a * c[1, knot] + a * a * (c[2, knot] + a * c[3, knot])


@inline_kernel
def _locate(axis: Record, place: float) -> tuple[int, Weights]:
    """The first of the four knots that give the value at a place, and their weights."""
    place = min(max(axis.low, place), axis.high)
    index = int(axis.shortcut[int((place - axis.low) * axis.shortcuts_per_unit)])
    while place >= axis.cells[index].high:
        index += 1
    cell = axis.cells[index]
    a = (place - cell.low) * cell.inverse_width
    return cell.first_knot, (_cubic(cell, 0, a), _cubic(cell, 1, a), _cubic(cell, 2, a), _cubic(cell, 3, a))


@inline_kernel
def _interpolate(pdf: Record, flavour: int, log_x: float, log_q2: float) -> float:
    x_knot, x_weights = _locate(pdf.log_x, log_x)
    q_knot, q_weights = _locate(pdf.log_q2, log_q2)
    total = 0.0
    for row in range(4):
        # The maximum tells the compiler that no index counts from the end.
        start = max(((flavour + 5) * pdf.log_q2.knots + q_knot + row) * pdf.log_x.knots + x_knot, 0)
        along_x = 0.0
        for column in range(4):
            along_x += x_weights[column] * pdf.values[start + column]
        total += q_weights[row] * along_x
    return total


@kernel
def _continued(pdf: Record, flavour: int, log_x: float, log_q2: float) -> float:
    """A power of Q^2 that goes from the anomalous dimension at the grid's edge to 1 at Q = 0."""
    edge = _interpolate(pdf, flavour, log_x, pdf.log_q2.low)
    slope = 1.0
    if abs(edge) >= _NO_SLOPE_BELOW:
        above = _interpolate(pdf, flavour, log_x, pdf.log_q2.low + math.log(_SLOPE_STEP))
        slope = max((above / edge - 1) / (_SLOPE_STEP - 1), _LEAST_SLOPE)
    ratio = math.exp(log_q2 - pdf.log_q2.low)
    return edge * ratio ** (slope * ratio + 1 - ratio)


@inline_kernel
def _value(pdf: Record, flavour: int, log_x: float, log_q2: float) -> float:
    if log_q2 < pdf.log_q2_continued:
        return _continued(pdf, flavour, log_x, log_q2)
    return _interpolate(pdf, flavour, log_x, log_q2)


@kernel
def xf(pdf: Record, pdg: int, x: float, q2: float) -> float:
    """x f(x, Q^2) in the proton, as LHAPDF gives it. The gluon is 21 or 0."""
    if x >= 1:
        return 0.0
    return max(_value(pdf, 0 if pdg == 21 else pdg, math.log(x), math.log(q2)), pdf.lowest_value)


@inline_kernel
def density(pdf: Record, flavour: int, log_x: float, log_q2: float) -> float:
    """x f as the shower and the merging weight use it: positive, with heavy quarks frozen at threshold."""
    return max(_value(pdf, flavour, log_x, max(log_q2, pdf.log_q2_frozen[flavour + 5])), FLOOR)


def _continuation_factors(pdf: Record, x_weights: Array, log_q2: Array) -> Array:
    """[flavour + 5, Q, x]: `_continued` over the value at the edge. `log_q2` is [flavour + 5, Q]."""
    q_weights = _knot_weights(pdf.log_q2, pdf.log_q2.low + np.log([1, _SLOPE_STEP]))
    edge, above = np.split(q_weights @ _grid(pdf) @ x_weights, 2, axis=1)
    steep = np.abs(edge) >= _NO_SLOPE_BELOW
    slope = (above / np.where(steep, edge, 1) - 1) / (_SLOPE_STEP - 1)
    slope = np.where(steep, np.maximum(slope, _LEAST_SLOPE), 1)
    ratio = np.exp(np.minimum(log_q2 - pdf.log_q2.low, 0))[..., None]
    return ratio ** (slope * ratio + 1 - ratio)


def density_table(pdf: Record, log_x: Array, log_q2: Array) -> Array:
    """`density` on a mesh: [flavour + 5, Q, x]."""
    scales, x_weights = np.maximum(log_q2, pdf.log_q2_frozen[:, None]), _knot_weights(pdf.log_x, log_x).T
    values = np.array([_knot_weights(pdf.log_q2, row) for row in scales]) @ _grid(pdf) @ x_weights
    if scales.min() < pdf.log_q2_continued:
        values *= _continuation_factors(pdf, x_weights, scales)
    return np.maximum(values, FLOOR)
