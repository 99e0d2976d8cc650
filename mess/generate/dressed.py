"""The Berends-Giele recursion for given colours: the whole amplitude, with every flow in it.

Each set of edges has a gluon current if its colours add up to a gluon's. For each line it has a quark's and
an antiquark's, if the line's ends can absorb it. Few sets can, which makes this affordable at nine jets.

A gluon's current is a matrix in colour. With a charge, it has one element. Without, it is diagonal and
traceless, and is stored as its three differences D[c] - D[c + 1]: those are what a charged gluon feels.
"""

import numpy as np

from mess.generate import currents
from mess.generate.currents import ROWS, Current, Table, load_current, load_spinor, plus
from mess.generate.edges import NO_COLOUR, SETS, charge_of, colour_after, is_line
from mess.generate.lanes import LANES, Lanes, load, signed_i, store
from mess.generate.ring import MAX_PARTONS, momentum
from mess.kernels.jit import Record, inline_kernel, kernel, record_type
from mess.kernels.vectors import Vector, add, dot
from mess.kernels.vectors import load as load_vector
from mess.kernels.vectors import store as store_vector

MAX_LINES = MAX_PARTONS // 2
QUARK, ANTIQUARK = 0, 1
ABSENT = -1

DRESSED = record_type(
    # With m lines there are at most 2^(11 - m) sets. No more than half of all SETS need a gluon's current.
    table=(np.float64, ((3 * ROWS + 4) * SETS // 2, 2 * LANES)),
    used=np.int64,  # rows
    lines=np.int64,
    line=(np.int64, MAX_LINES),  # their edges
    momentum=(np.float64, (SETS, 4)),
    # The first row of each set's current:
    gluon=(np.int32, SETS),
    fermion=(np.int32, (MAX_LINES, 2, SETS)),
)


@inline_kernel
def _new_rows(work: Record, count: int) -> int:
    work.used += count
    return work.used - count


@inline_kernel
def _add_current(table: Table, row: int, factor: float, j: Current) -> None:
    currents.store_current(table, row, plus(load_current(table, row), factor, j))


@inline_kernel
def _vanishes(table: Table, row: int) -> bool:
    """Many currents do, as diagonal colour matrices commute."""
    for component in range(3, -1, -1):
        for lane in range(2 * LANES):
            if table[row + component, lane] != 0:
                return False
    return True


@kernel
def _vertex(table: Table, row: int, left: int, right: int) -> None:
    """Add the three- and four-gluon vertices of two currents. They change sign with the order."""
    if _vanishes(table, left) or _vanishes(table, right):
        return
    a, b = load_current(table, left), load_current(table, right)
    _add_current(
        table, row, 1.0, plus(currents.absorb(table, right, a), -1.0, currents.absorb(table, left, b))
    )
    currents.wedge(table, row, b, a)


@inline_kernel
def _add_source(table: Table, row: int, colour_in: int, charge: int, j: Current) -> None:
    """Add a current whose colour matrix is a single 1, less its trace."""
    if charge:
        _add_current(table, row, 1.0, j)
    else:
        _add_current(table, row + ROWS * colour_in, 1 / 3, j)
        _add_current(table, row + ROWS * ((colour_in + 2) % 3), -1 / 3, j)


@kernel
def _join_charged(work: Record, graph: Record, edges: int, colour_in: int, colour_out: int) -> None:
    """Two gluons make a charged one by way of the third colour, or when one of them is neutral."""
    row, first_leg = work.gluon[edges], charge_of(colour_in, 3 - colour_in - colour_out)
    rising, part = colour_out == (colour_in + 1) % 3, (edges - 1) & edges
    while part:
        left, right = work.gluon[part], work.gluon[edges ^ part]
        if graph.charge[part] == first_leg:
            _vertex(work.table, row, left, right)
        elif graph.charge[part] == 0 and rising:
            _vertex(work.table, row, left + ROWS * colour_in, right)
        elif graph.charge[part] == 0:
            _vertex(work.table, row, right, left + ROWS * colour_out)
        part = (part - 1) & edges


@kernel
def _join_neutral(work: Record, graph: Record, edges: int) -> None:
    """A gluon from colour c to c + 1, and one that leads back, add to D[c] and subtract from D[c + 1]."""
    part = (edges - 1) & edges
    while part:
        for colour in range(3):
            if graph.charge[part] == charge_of(colour, (colour + 1) % 3):
                row = work.gluon[edges] + ROWS * colour
                _vertex(work.table, row, work.gluon[part], work.gluon[edges ^ part])
        part = (part - 1) & edges


@kernel
def _take_differences(table: Table, row: int) -> None:
    """From the coefficients of diag(1, -1, 0) and its two rotations, to D[c] - D[c + 1]."""
    for n in range(row, row + ROWS):
        a, b, c = load(table, n), load(table, n + ROWS), load(table, n + 2 * ROWS)
        store(table, n, 2.0 * a - b - c)
        store(table, n + ROWS, 2.0 * b - c - a)
        store(table, n + 2 * ROWS, 2.0 * c - a - b)


@kernel
def close_line(
    work: Record, graph: Record, ring: Record, line: int, others: int, row: int, loop: bool
) -> None:
    """Add the current that a line gives off once its ends have absorbed the other edges.

    It is a gluon's, or with `loop` the boson's, which sums over the colour.
    """
    edge, part = graph.edges[work.line[line]], others
    i, charge = signed_i(ring.partons[edge.tail].helicity), graph.charge[others | 1 << work.line[line]]
    while True:
        quark, antiquark = work.fermion[line, QUARK, part], work.fermion[line, ANTIQUARK, others ^ part]
        if quark != ABSENT and antiquark != ABSENT:
            j = currents.annihilate(load_spinor(work.table, quark), load_spinor(work.table, antiquark), i)
            _add_source(work.table, row, colour_after(edge.colour_out, graph.charge[part]), charge | loop, j)
        if part == 0:
            return
        part = (part - 1) & others


@kernel
def _finish_gluon(table: Table, row: int, p: Vector, propagator: float) -> None:
    zero = 0.0 * signed_i(0)
    j = plus((zero, zero, zero, zero), propagator, load_current(table, row))
    currents.store_current(table, row, j)
    currents.store_momentum(table, row, p)
    currents.wedge(table, row, (zero + p.e, zero + p.x, zero + p.y, zero + p.z), j)


@kernel
def _gluon(work: Record, graph: Record, ring: Record, edges: int) -> None:
    charge, colour_in = graph.charge[edges], 0
    while colour_in < 3 and colour_after(colour_in, charge) == NO_COLOUR:
        colour_in += 1
    if colour_in == 3:
        return
    rows, p = ROWS if charge else 3 * ROWS, load_vector(work.momentum, edges)
    row = work.gluon[edges] = _new_rows(work, rows)
    for n in range(row, row + rows):
        store(work.table, n, 0.0 * signed_i(0))
    propagator = 1 / dot(p, p)
    for n in range(graph.count):
        edge = graph.edges[n]
        if edges == 1 << n and not is_line(edge):
            propagator = 1.0
            _add_source(
                work.table, row, edge.colour_in, charge, currents.polarisation(ring.partons[edge.head])
            )
    for line in range(work.lines):
        if edges >> work.line[line] & 1:
            close_line(work, graph, ring, line, edges ^ 1 << work.line[line], row, False)
    if charge:
        _join_charged(work, graph, edges, colour_in, colour_after(colour_in, charge))
    else:
        _join_neutral(work, graph, edges)
        _take_differences(work.table, row)
    for start in range(row, row + rows, ROWS):
        if not _vanishes(work.table, start):
            _finish_gluon(work.table, start, p, propagator)


@inline_kernel
def _felt_by_fermion(table: Table, row: int, charge: int, colour: int) -> Current:
    if charge:
        return load_current(table, row)
    own, before = (
        load_current(table, row + ROWS * colour),
        load_current(table, row + ROWS * ((colour + 2) % 3)),
    )
    return plus(plus(own, -2 / 3, own), -1 / 3, before)


@kernel
def _fermion(work: Record, graph: Record, ring: Record, line: int, end: int, edges: int) -> None:
    edge, sign = graph.edges[work.line[line]], -1 if end == QUARK else 1
    colour = colour_after(edge.colour_out if end == QUARK else edge.colour_in, -sign * graph.charge[edges])
    if colour == NO_COLOUR:
        return
    i: Lanes = float(sign) * signed_i(ring.partons[edge.tail].helicity)
    p = momentum(ring.partons[edge.tail if end == QUARK else edge.head])
    total, part = (0.0 * i, 0.0 * i), edges
    while part:
        gluon, fermion = work.gluon[part], work.fermion[line, end, edges ^ part]
        if gluon != ABSENT and fermion != ABSENT:
            j = _felt_by_fermion(work.table, gluon, graph.charge[part], colour)
            term = currents.slash(j, load_spinor(work.table, fermion), i)
            total = (total[0] + term[0], total[1] + term[1])
        part = (part - 1) & edges
    if edges:
        total = currents.propagate(total, float(sign), add(p, load_vector(work.momentum, edges)), i)
    else:
        total = currents.external_spinor(p, i)
    row = work.fermion[line, end, edges] = _new_rows(work, 2)
    currents.store_spinor(work.table, row, total)


@kernel
def _prepare(work: Record, graph: Record, ring: Record) -> None:
    work.used = work.lines = 0
    for n in range(graph.count):
        edge = graph.edges[n]
        p = momentum(ring.partons[edge.head])
        if is_line(edge):
            p, work.line[work.lines] = add(p, momentum(ring.partons[edge.tail])), n
            work.lines += 1
        for others in range(1 << n):
            store_vector(work.momentum, others | 1 << n, add(load_vector(work.momentum, others), p))


@kernel
def dress(work: Record, graph: Record, ring: Record, boson_lines: int) -> None:
    """Make every current that is needed to couple the boson to one of these lines, a set of edges."""
    _prepare(work, graph, ring)
    for edges in range(1 << graph.count):
        work.gluon[edges], spare = ABSENT, boson_lines & ~edges
        if edges and spare:
            _gluon(work, graph, ring, edges)
        for line in range(work.lines):
            for end in range(2):
                work.fermion[line, end, edges] = ABSENT
                if spare and not edges >> work.line[line] & 1:
                    _fermion(work, graph, ring, line, end, edges)


@kernel
def boson_current(work: Record, graph: Record, ring: Record, line: int) -> Current:
    """After `dress`: what the boson couples to on this line."""
    row, zero = _new_rows(work, 4), 0.0 * signed_i(0)
    currents.store_current(work.table, row, (zero, zero, zero, zero))
    close_line(work, graph, ring, line, (1 << graph.count) - 1 ^ 1 << work.line[line], row, True)
    return load_current(work.table, row)
