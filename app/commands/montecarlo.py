"""`mosforge montecarlo`."""

import argparse
from typing import Any

from ..reference.base.tables import text_table
from ..reference.cards.draws import section_of
from ..reference.solving.device import Device
from ..simulate.jobs.workers import open_workers
from ..simulate.monte_carlo import STATISTICS, monte_carlo
from .options import Commands, add_worker_options, changed_cards, warn
from .output import emit
from .sweep import add_sweep_arguments, bias_columns, bias_grid, shown


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "montecarlo",
        description="Mean, standard deviation and percentiles at each bias. Biases are given as "
        "for sweep.",
    )
    add_sweep_arguments(parser, show="id")
    parser.add_argument("--draws", type=int, default=1000, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument(
        "--section",
        choices=("mc", "mismatch", "mc_mismatch"),
        help="draw the process, the mismatch, or both (default: all that the card has)",
    )
    add_worker_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    [card] = changed_cards([arguments.source], arguments.set)
    warn(Device(card).advice)
    grid, draws, seed = bias_grid(arguments, card), arguments.draws, arguments.seed
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        names = shown(arguments, card)
        spread = monte_carlo(card, grid, names, draws, seed, workers, arguments.section)
    title = f"{card.name} ({card.type}), {draws} draws, seed {seed}"
    title += f", section {section_of(card, arguments.section)}" * bool(card.mismatch)

    def text() -> str:
        rows = (
            [name, *(f"{grid[axis].flat[at]:g}" for axis in bias_columns(card, grid))]
            + [f"{values.flat[at]:.4e}" for values in statistics.values()]
            for name, statistics in spread.items()
            for at in range(grid["temp"].size)
        )
        return f"{title}\n\n" + text_table(
            ["quantity", *bias_columns(card, grid), *STATISTICS], rows
        )

    def figure() -> Any:
        from ..plotting.plots import sweep_figure

        medians = {name: statistics["p50"] for name, statistics in spread.items()}
        bands = {name: (statistics["p5"], statistics["p95"]) for name, statistics in spread.items()}
        return sweep_figure(f"{title}; median and 5 to 95 %", grid, medians, bands)

    columns = {f"{name}_{kind}": spread[name][kind] for name in spread for kind in STATISTICS}
    emit(arguments.output, bias_columns(card, grid) | columns, figure, text)
    return 0
