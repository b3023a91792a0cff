"""The spread of a card's operating point over random draws, as jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..reference.base.arrays import Array
from ..reference.base.errors import InputError
from ..reference.cards.card import Card
from ..reference.solving.device import Device
from ..reference.solving.sampling import Population, draw_values
from .jobs.workers import EVERY_CORE, Workers

__all__ = ["PERCENTILES", "STATISTICS", "Job", "monte_carlo", "run_job"]

PERCENTILES = (1, 5, 50, 95, 99)
STATISTICS = ("mean", "std", *(f"p{percent}" for percent in PERCENTILES))
# Operating points in a job, and in memory at once. The work is cut up by these alone, so that no
# digit depends on the number of workers.
_IN_A_JOB, _IN_MEMORY = 2**15, 2**22
_MOST_POINTS = 100_000_000


@dataclass(frozen=True)
class Job:
    card: Card
    drawn: Mapping[str, Array]
    biases: Mapping[str, Array]
    quantities: Sequence[str]


def monte_carlo(
    card: Card,
    biases: Mapping[str, ArrayLike],
    quantities: Sequence[str] = ("id",),
    draws: int = 1000,
    seed: int = 0,
    workers: Workers = EVERY_CORE,
    section: str | None = None,
) -> dict[str, dict[str, Array]]:
    """The statistics of a card's operating point over random draws.

    Args:
        card: A card with sigmas or mismatch.
        biases: The arguments of `Device.dc`, in volts and °C. They broadcast.
        quantities: Names from an operating point, such as "id" or "gm".
        draws: Their number.
        seed: The same seed gives the same draws.
        workers: Where the jobs run.
        section: "mc" for the process alone, "mismatch", or by default all that the card has.

    Returns:
        For each quantity, each of `STATISTICS` in its SI unit and in the biases' shape.
    """
    drawn = draw_values(card, draws, seed, section)
    if draws < 2:
        raise InputError("a deviation needs at least 2 draws")
    grid = np.broadcast_arrays(*(np.asarray(values, float) for values in biases.values()))
    if not grid or not grid[0].size:
        raise InputError("name at least one bias")
    if (count := draws * grid[0].size) > _MOST_POINTS:
        raise InputError(
            f"{draws:,} draws of {grid[0].size:,} biases are {count:,} operating points, but the "
            f"limit is {_MOST_POINTS:,}; ask for fewer draws or biases"
        )
    flat, blocks = dict(zip(biases, map(np.ravel, grid), strict=True)), []
    width = min(grid[0].size, _IN_MEMORY // draws, _IN_A_JOB)
    height = _IN_A_JOB // width
    for first in range(0, grid[0].size, width):
        jobs = [
            Job(card, _cut(drawn, start, height), _cut(flat, first, width), quantities)
            for start in range(0, draws, height)
        ]
        samples = np.concatenate(workers.run(run_job, jobs), axis=1)
        spread = samples.mean(axis=1), samples.std(axis=1, ddof=1)
        blocks.append(np.stack([*spread, *np.percentile(samples, PERCENTILES, axis=1)], axis=1))
    table = np.concatenate(blocks, axis=-1).reshape(len(quantities), -1, *grid[0].shape)
    return {
        name: dict(zip(STATISTICS, rows, strict=True))
        for name, rows in zip(quantities, table, strict=True)
    }


def run_job(job: Job) -> Array:
    """The samples, by quantity, draw and bias."""

    def sampled(device: Device) -> Array:
        found = device.dc(**job.biases).select(job.quantities)
        return np.stack([found[name] for name in job.quantities])

    try:
        population = Population(job.card, job.drawn)
    except InputError:
        # The draws differ in their parts, or one is impossible, which its own device then says.
        rows = zip(*job.drawn.values(), strict=True)
        cards = (job.card.updated(dict(zip(job.drawn, row, strict=True))) for row in rows)
        try:
            return np.stack([sampled(Device(card)) for card in cards], axis=1)
        except InputError as error:
            raise InputError(f"in one of the draws, {error}; narrow the sigmas") from None
    return sampled(population)


def _cut(columns: Mapping[str, Array], start: int, count: int) -> dict[str, Array]:
    return {name: values[start : start + count] for name, values in columns.items()}
