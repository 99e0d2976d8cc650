"""Parton densities inside kernels: LHAPDF's log-cubic interpolation, as one bicubic a grid cell.

Outside the grid the density is frozen at the edge, and it is 0 from x = 1.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mess.errors import InputError
from mess.jit import Record, inline_kernel, kernel, new_record, record_type
from mess.qcd.sets import DEFAULT_PDF, Subgrid, find_grid, read_grid

FLAVOURS = 11  # -5 ... 5, the gluon being 0
MAX_KNOTS = 512
MAX_CELLS = 32768
SHORTCUTS = 1024
# A heavy quark's density is frozen below this multiple of the Q at which it vanishes.
FREEZE_FACTOR = 1.1
FLOOR = 1e-10

AXIS = record_type(
    cells=np.int64,
    shortcuts_per_unit=np.float64,
    knots=(np.float64, MAX_KNOTS),
    inverse_width=(np.float64, MAX_KNOTS),
    shortcut=(np.int16, SHORTCUTS + 1),  # the first cell of each equal slice of the axis
)
PDF = record_type(
    coefficients=(np.float64, (FLAVOURS * MAX_CELLS, 4, 4)),
    log_x=AXIS,
    log_q2=AXIS,
    log_q2_frozen=(np.float64, FLAVOURS),
)


def _hermite(knots: NDArray[np.float64]) -> NDArray[np.float64]:
    """[cell, power, knot]: the cubic in each cell, with slopes that average the neighbouring secants."""
    values = np.eye(len(knots))
    width = np.diff(knots)[:, None]
    secant = np.diff(values, axis=0) / width
    slope = np.concatenate((secant[:1], (secant[:-1] + secant[1:]) / 2, secant[-1:]))
    low, rise, first, second = values[:-1], np.diff(values, axis=0), slope[:-1] * width, slope[1:] * width
    return np.stack((low, first, 3 * rise - 2 * first - second, first + second - 2 * rise), axis=1)


def _bicubics(grid: Subgrid) -> NDArray[np.float64]:
    """[flavour, Q cell, x cell, power of Q, power of x]."""
    along_x = np.tensordot(_hermite(np.log(grid.x)), grid.xf, axes=(2, 0))
    return np.tensordot(_hermite(2 * np.log(grid.q)), along_x, axes=(2, 2)).transpose(4, 0, 2, 1, 3)


def _fill_axis(axis: Record, knots: NDArray[np.float64]) -> None:
    axis.cells = len(knots) - 1
    axis.knots[: len(knots)] = knots
    axis.inverse_width[: axis.cells] = 1 / np.diff(knots)
    axis.shortcuts_per_unit = SHORTCUTS / (knots[-1] - knots[0])
    slices = np.linspace(knots[0], knots[-1], SHORTCUTS + 1)
    axis.shortcut[:] = np.clip(np.searchsorted(knots, slices) - 1, 0, axis.cells - 1)


def _vanishing_scale(cells: NDArray[np.float64], q: NDArray[np.float64]) -> float:
    """The highest Q at which one x column's cubics in Q, [cell, power], are not yet positive."""
    place = np.linspace(0, 1, 101)
    values = cells @ place ** np.arange(4)[:, None]
    scales = q[:-1, None] * (q[1:] / q[:-1])[:, None] ** place
    return float(scales[values < 1e-6].max(initial=0.0))


@cache
def load_pdf(name: str = DEFAULT_PDF) -> Record:
    """The set as a PDF record for `xf` and `density`. It is shared: do not write to it."""
    grids = read_grid(find_grid(name))
    q = np.concatenate([grid.q[:-1] for grid in grids] + [grids[-1].q[-1:]])
    if max(len(q), len(grids[0].x)) > MAX_KNOTS or len(q) * len(grids[0].x) > MAX_CELLS:
        raise InputError(f"PDF set {name!r} has more than {MAX_KNOTS} knots an axis, or {MAX_CELLS} in all")
    pdf = new_record(PDF)
    _fill_axis(pdf.log_x, np.log(grids[0].x))
    _fill_axis(pdf.log_q2, 2 * np.log(q))
    cells = np.concatenate([_bicubics(grid) for grid in grids], axis=1)
    pdf.coefficients[: cells.size // 16] = cells.reshape(-1, 4, 4)
    columns = cells[:, :, np.searchsorted(grids[0].x, 0.01), :, 0]
    for flavour in range(-5, 6):
        frozen = FREEZE_FACTOR * _vanishing_scale(columns[flavour + 5], q) if abs(flavour) >= 4 else 0.0
        pdf.log_q2_frozen[flavour + 5] = 2 * math.log(max(frozen, q[0]))
    return pdf


@inline_kernel
def _locate(axis: Record, value: float) -> tuple[int, float]:
    """The cell that holds a value, and the place within it from 0 to 1."""
    value = min(max(axis.knots[0], value), axis.knots[axis.cells])
    cell = int(axis.shortcut[int((value - axis.knots[0]) * axis.shortcuts_per_unit)])
    while cell + 1 < axis.cells and value >= axis.knots[cell + 1]:
        cell += 1
    return cell, (value - axis.knots[cell]) * axis.inverse_width[cell]


@inline_kernel
def _interpolate(pdf: Record, flavour: int, log_x: float, log_q2: float) -> float:
    x_cell, a = _locate(pdf.log_x, log_x)
    q_cell, b = _locate(pdf.log_q2, log_q2)
    cell = ((flavour + 5) * pdf.log_q2.cells + q_cell) * pdf.log_x.cells + x_cell
    c = pdf.coefficients
    total = 0.0
    for n in range(3, -1, -1):
        total = total * b + (c[cell, n, 0] + a * c[cell, n, 1] + a * a * (c[cell, n, 2] + a * c[cell, n, 3]))
    return total


@kernel
def xf(pdf: Record, pdg: int, x: float, q2: float) -> float:
    """x f(x, Q^2) in the proton, as LHAPDF gives it. The gluon is 21 or 0."""
    if x >= 1:
        return 0.0
    return _interpolate(pdf, 0 if pdg == 21 else pdg, math.log(x), math.log(q2))


@kernel
def density(pdf: Record, flavour: int, log_x: float, log_q2: float) -> float:
    """x f as the shower and the merging weight use it: positive, with heavy quarks frozen at threshold."""
    return max(_interpolate(pdf, flavour, log_x, max(log_q2, pdf.log_q2_frozen[flavour + 5])), FLOOR)


def _powers(axis: Record, values: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    knots = axis.knots[: axis.cells + 1]
    position = np.interp(values, knots, np.arange(len(knots)))
    cell = np.minimum(position.astype(np.intp), axis.cells - 1)
    return cell, np.vander(position - cell, 4, increasing=True)


def density_table(
    pdf: Record, log_x: NDArray[np.float64], log_q2: NDArray[np.float64]
) -> NDArray[np.float64]:
    """`density` on a mesh: [flavour + 5, Q, x]."""
    shape = (FLAVOURS, pdf.log_q2.cells, pdf.log_x.cells)
    cells = pdf.coefficients[: math.prod(shape)].reshape(*shape, 4, 4)
    x_cell, x_powers = _powers(pdf.log_x, log_x)
    table = np.empty((FLAVOURS, len(log_q2), len(log_x)))
    for row, frozen in enumerate(pdf.log_q2_frozen):
        q_cell, q_powers = _powers(pdf.log_q2, np.maximum(log_q2, frozen))
        cubics = np.einsum("qxab,qa->qxb", cells[row, q_cell], q_powers)
        table[row] = np.einsum("qxb,xb->qx", cubics[:, x_cell], x_powers)
    return np.maximum(table, FLOOR)
