"""Kernels that pass over every hourly variable of a block.

`point` holds x and its dual v, and `steps` dx and dv, as [chunk, which, column, hour in chunk].
A pass is as quick as memory is, so the steps have single precision: the next mends their rounding.
Hours are the innermost axis, so every loop vectorises, and a chunk's scratch stays in the cache.

Columns come plant by plant, each plant's slack last, and then those with no capacity. The dual of
a plant's capacity row is minus that of its slack, so it is not stored. With weights theta = x / v
and a pull q on each column, Newton's step in a plant with `room` to spare is

    dx[j] = theta[j] / sum(theta) x (room + sum over i of theta[i] (q[j] - q[i]))

which, unlike the textbook form, loses no digits when one weight dwarfs the others.
"""

from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..compiling import compiled, inner

Steps = NDArray[np.float32]
CHUNK = 256
CACHE_LINE = 64
LARGEST_FLOW = 30.0
"""A plan may build 999,999 of a plant. No flow is expected above so many times mean demand."""
MOST_CORRECTION = 30.0
"""Mehrotra's correction grows with the square of a step. In an hour that is about to turn scarce it
would send prices far beyond their mark, so it is at most so many times x v."""
X, V = range(2)

kernel = compiled(nogil=True, fastmath=True, error_model="numpy")
subkernel = inner(fastmath=True, error_model="numpy")
in_place = inner(fastmath=True, error_model="numpy", _nrt=False)
"""For a subkernel that makes no array, and so need not count references to those it is passed."""
_at = np.uint64
"""An unsigned index spares numba's check for a negative one, which would stop vectorisation."""


class Columns(NamedTuple):
    """A block's constraints, which are the same in every hour but for the `shapes`."""

    hours: int
    plant_starts: Ints
    entry_starts: Ints
    entry_row: Ints
    entry_lag: Ints
    """1 where a level enters the next hour's row."""
    entry_value: Floats
    term_starts: Ints
    """The terms of each plant's capacity."""
    term_shape: Ints
    shapes: Floats


def allocate(shape: tuple[int, ...], kind: type = np.float64) -> NDArray[Any]:
    """Zeros that begin on a line of the cache, so that no vector of them straddles two."""
    size = prod(shape)
    room: NDArray[Any] = np.zeros(size + CACHE_LINE, kind)
    return room[-room.ctypes.data % CACHE_LINE // room.itemsize :][:size].reshape(shape)


@subkernel
def make_rows(count: int) -> Floats:
    """Likewise, for a kernel's scratch: so many rows, each a chunk of hours."""
    room = np.zeros(count * CHUNK + CACHE_LINE)
    first = -np.int64(room.ctypes.data) % CACHE_LINE // room.itemsize
    return room[first : first + count * CHUNK].reshape(count, CHUNK)


@kernel
def start(point: Floats, on: Columns, sizes: Floats, product: float) -> None:
    """Share each capacity equally among its columns, and give all the same product x v."""
    room = make_rows(1)[0]
    for chunk in range(len(point)):
        own, count = point[chunk], min(CHUNK, on.hours - chunk * CHUNK)
        own[X] = 1.0
        for plant in range(len(on.plant_starts) - 1):
            first, end = on.plant_starts[plant], on.plant_starts[plant + 1]
            _capacity(on, plant, sizes, chunk, count, room)
            for j in range(first, end):
                for i in range(count):
                    share = min(room[i] / (end - first), LARGEST_FLOW)
                    own[X, j, i] = share if j < end - 1 else room[i] - (end - first - 1) * share
        for j in range(own.shape[1]):
            for i in range(CHUNK):
                own[V, j, i] = product / own[X, j, i]


@kernel
def advance(
    point: Floats,
    steps: Steps,
    on: Columns,
    primal: float,
    dual: float,
    kept: float,
    prices: Floats,
    bonus: Floats,
    sizes: Floats,
    rows: Floats,
    sums: Floats,
    rents: Floats,
) -> tuple[float, float, float, float]:
    """Take the step. Subtracts the flows from `rows`, and adds up each column and each term's rent.

    A variable that the step would take too near its bound keeps the share `kept` of its value, and
    the next step makes up for that. Returns the sum of x v, the sum and the largest of the
    capacity rows' errors, and the value of all errors: those rows' at their rents, and the margins'
    on what could run.
    """
    gap, error, valued, room = 0.0, 0.0, 0.0, make_rows(1)[0]
    mispriced, worst = make_rows(point.shape[2]), make_rows(1)[0]
    for chunk in range(len(point)):
        own, count = point[chunk], min(CHUNK, on.hours - chunk * CHUNK)
        x, v, dx, dv = own[X], own[V], steps[chunk, X], steps[chunk, V]
        for j in range(len(x)):
            extra = bonus[j]
            for i in range(count):
                x[j, i] = max(x[j, i] + primal * dx[j, i], kept * x[j, i])
                v[j, i] = max(v[j, i] + dual * dv[j, i], kept * v[j, i])
                gap += x[j, i] * v[j, i]
                mispriced[j, i] = v[j, i] + extra
        _add_prices(on, prices, mispriced, chunk, count)
        _collect(on, x, chunk, count, rows, sums)
        for plant in range(len(on.plant_starts) - 1):
            _room(on, plant, sizes, x, chunk, count, room)
            slack = on.plant_starts[plant + 1] - 1
            for i in range(count):
                error += abs(room[i])
                worst[i] = max(worst[i], abs(room[i]))
                valued += abs(room[i]) * v[slack, i]
            for j in range(on.plant_starts[plant], slack):
                for i in range(count):
                    could_run = x[j, i] + min(x[slack, i], LARGEST_FLOW)
                    valued += abs(mispriced[j, i] - v[slack, i]) * could_run
            _add_rents(on, plant, v[slack], 1.0, chunk, count, rents)
        for j in range(on.plant_starts[-1], len(x)):
            for i in range(count):
                valued += abs(mispriced[j, i]) * (x[j, i] + 1)
    return gap, error, _largest(worst), valued


@kernel
def aim(
    point: Floats,
    steps: Steps,
    on: Columns,
    targets: Floats,
    trust: float,
    damping: float,
    prices: Floats,
    bonus: Floats,
    sizes: Floats,
    rows: Floats,
    sums: Floats,
    rents: Floats,
) -> None:
    """Set the target of the next direction, and add up the step that it gives at unchanged prices.

    `targets` has each hour's for x v, and `trust` is the weight of the last direction's dx dv in
    Mehrotra's correction. For `direct`, it leaves dv at dx = 0 in place of dv, and each column's
    error in price in place of dx. Their sum is the pull, which is thus as exact as a double.
    """
    width = point.shape[2]
    theta, step, scratch = make_rows(width), make_rows(width), make_rows(3)
    pull = make_rows(width)
    for chunk in range(len(point)):
        own, count = point[chunk], min(CHUNK, on.hours - chunk * CHUNK)
        x, v, dx, dv = own[X], own[V], steps[chunk, X], steps[chunk, V]
        target = targets[chunk * CHUNK :]
        for j in range(width):
            extra = bonus[j]
            for i in range(count):
                second = min(-trust * dx[j, i] * dv[j, i], MOST_CORRECTION * x[j, i] * v[j, i])
                dv[j, i] = (target[i] + second) / x[j, i] - v[j, i]
                pull[j, i] = v[j, i] + extra
        _add_prices(on, prices, pull, chunk, count)
        _weigh(x, v, damping, count, theta)
        for plant in range(len(on.plant_starts) - 1):
            slack = on.plant_starts[plant + 1] - 1
            for j in range(on.plant_starts[plant], slack + 1):
                for i in range(count):
                    dx[j, i] = pull[j, i] - v[slack, i]
                    pull[j, i] = np.float64(dx[j, i]) + dv[j, i]
            _share(on, plant, sizes, x, theta, pull, chunk, count, scratch, step)
            _add_rents(on, plant, scratch[2], -1.0, chunk, count, rents)
        for j in range(on.plant_starts[-1], width):
            for i in range(count):
                dx[j, i] = pull[j, i]
                step[j, i] = theta[j, i] * (np.float64(dx[j, i]) + dv[j, i])
        _collect(on, step, chunk, count, rows, sums)


@kernel
def direct(
    point: Floats,
    steps: Steps,
    on: Columns,
    damping: float,
    prices: Floats,
    bonus: Floats,
    sizes: Floats,
) -> tuple[float, float, float, float, float]:
    """Finish the direction, given the steps of the prices and the new sizes.

    Returns the inverses of the longest primal and dual steps, and the sums of v dx, x dv and dx dv.
    """
    width = point.shape[2]
    theta, pull, scratch = make_rows(width), make_rows(width), make_rows(3)
    step, lanes = make_rows(width), make_rows(2)
    v_dx = x_dv = dx_dv = 0.0
    for chunk in range(len(point)):
        own, count = point[chunk], min(CHUNK, on.hours - chunk * CHUNK)
        x, v, dx, dv = own[X], own[V], steps[chunk, X], steps[chunk, V]
        for j in range(width):
            extra = bonus[j]
            for i in range(count):
                pull[j, i] = np.float64(dx[j, i]) + dv[j, i] + extra
        _add_prices(on, prices, pull, chunk, count)
        _weigh(x, v, damping, count, theta)
        for plant in range(len(on.plant_starts) - 1):
            _share(on, plant, sizes, x, theta, pull, chunk, count, scratch, step)
        for j in range(on.plant_starts[-1], width):
            for i in range(count):
                step[j, i] = theta[j, i] * pull[j, i]
        for j in range(width):
            for i in range(count):
                inverse = 1 / (x[j, i] * v[j, i])
                first = step[j, i] * v[j, i]
                change = dv[j, i] - first * v[j, i] * inverse
                dx[j, i], dv[j, i] = step[j, i], change
                second = change * x[j, i]
                lanes[0, i] = max(lanes[0, i], -first * inverse)
                lanes[1, i] = max(lanes[1, i], -second * inverse)
                v_dx += first
                x_dv += second
                dx_dv += step[j, i] * change
    return _largest(lanes[0]), _largest(lanes[1]), v_dx, x_dv, dx_dv


@in_place
def _largest(values: Floats) -> float:
    largest = 0.0
    for value in values:
        largest = max(largest, value)
    return largest


@in_place
def _weigh(x: Floats, v: Floats, damping: float, count: int, theta: Floats) -> None:
    for j in range(len(x)):
        for i in range(count):
            theta[j, i] = x[j, i] / (v[j, i] + damping * x[j, i])


@in_place
def _capacity(on: Columns, plant: int, sizes: Floats, chunk: int, count: int, room: Floats) -> None:
    for i in range(count):
        room[i] = 0.0
    for term in range(on.term_starts[plant], on.term_starts[plant + 1]):
        shape, size = on.term_shape[term], sizes[term]
        for i in range(count):
            room[i] += size * on.shapes[shape, _at(chunk * CHUNK + i)]


@in_place
def _room(
    on: Columns, plant: int, sizes: Floats, x: Floats, chunk: int, count: int, room: Floats
) -> None:
    _capacity(on, plant, sizes, chunk, count, room)
    for j in range(on.plant_starts[plant], on.plant_starts[plant + 1]):
        for i in range(count):
            room[i] -= x[j, i]


@in_place
def _share(
    on: Columns,
    plant: int,
    sizes: Floats,
    x: Floats,
    theta: Floats,
    pull: Floats,
    chunk: int,
    count: int,
    scratch: Floats,
    dx: Floats,
) -> None:
    """One plant's step. That of the dual of its capacity row is left in `scratch[2]`."""
    first, end = on.plant_starts[plant], on.plant_starts[plant + 1]
    _room(on, plant, sizes, x, chunk, count, scratch[0])
    if end - first == 2:
        for i in range(count):
            used, spare, room = theta[first, i], theta[first + 1, i], scratch[0, i]
            up, down, inverse = pull[first, i], pull[first + 1, i], 1 / (used + spare)
            dx[first, i] = used * inverse * (room + spare * (up - down))
            dx[first + 1, i] = spare * inverse * (room - used * (up - down))
            scratch[2, i] = (room - used * up - spare * down) * inverse
        return
    for i in range(count):
        scratch[1, i], scratch[2, i] = 0.0, scratch[0, i]
    for j in range(first, end):
        for i in range(count):
            scratch[1, i] += theta[j, i]
            scratch[2, i] -= theta[j, i] * pull[j, i]
            dx[j, i] = scratch[0, i]
        for other in range(first, j):
            for i in range(count):
                apart = pull[j, i] - pull[other, i]
                dx[j, i] += theta[other, i] * apart
                dx[other, i] -= theta[j, i] * apart
    for i in range(count):
        scratch[1, i] = 1 / scratch[1, i]
        scratch[2, i] *= scratch[1, i]
    for j in range(first, end):
        for i in range(count):
            dx[j, i] *= theta[j, i] * scratch[1, i]


@in_place
def _add_prices(on: Columns, prices: Floats, pull: Floats, chunk: int, count: int) -> None:
    for j in range(len(pull)):
        for entry in range(on.entry_starts[j], on.entry_starts[j + 1]):
            row, value = on.entry_row[entry], on.entry_value[entry]
            hour = _at(chunk * CHUNK + on.entry_lag[entry])
            for i in range(count):
                pull[j, i] += value * prices[row, hour + _at(i)]


@in_place
def _collect(on: Columns, x: Floats, chunk: int, count: int, rows: Floats, sums: Floats) -> None:
    for j in range(len(x)):
        for entry in range(on.entry_starts[j], on.entry_starts[j + 1]):
            row, value = on.entry_row[entry], on.entry_value[entry]
            hour = _at(chunk * CHUNK + on.entry_lag[entry])
            for i in range(count):
                rows[row, hour + _at(i)] -= value * x[j, i]
        total = 0.0
        for i in range(count):
            total += x[j, i]
        sums[j] += total


@in_place
def _add_rents(
    on: Columns, plant: int, rent: Floats, sign: float, chunk: int, count: int, rents: Floats
) -> None:
    for term in range(on.term_starts[plant], on.term_starts[plant + 1]):
        shape, total = on.term_shape[term], 0.0
        for i in range(count):
            total += rent[i] * on.shapes[shape, _at(chunk * CHUNK + i)]
        rents[term] += sign * total
