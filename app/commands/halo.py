"""`mosforge halo`."""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ..reference.base.errors import InputError
from ..reference.base.tables import text_table
from ..reference.base.units import parse_labelled, parse_list
from ..reference.cards.card import Card
from ..reference.models.halo import analysis
from ..simulate.jobs.workers import open_workers
from .options import Commands, add_set_option, add_worker_options, changed_cards, warn
from .output import emit, plots_of

_PAPERS_LENGTHS = "0.4u,1.5u"
_MOST_LENGTHS = 1000


def register(commands: Commands) -> None:
    parser = commands.add_parser("halo")
    analyses = parser.add_subparsers(title="analyses", metavar="ANALYSIS", required=True)

    def add(run: Callable[..., int], summary: str, lengths: str | None) -> argparse.ArgumentParser:
        each = analyses.add_parser(run.__name__, help=summary, description=summary)
        each.add_argument("source", nargs="?", default="halo", metavar="CARD")
        add_set_option(each)
        each.add_argument(
            "--lengths",
            default=lengths,
            metavar="L,L...",
            help=f"gate lengths (default: {lengths or '1.1 to 100 times the halos'})",
        )
        each.add_argument(
            "--vg", help="gate voltage, as for an nMOS (default: 0.1 V above threshold)"
        )
        each.add_argument(
            "-o",
            "--output",
            type=Path,
            metavar="FILE",
            help=".csv, .png, .svg or .pdf (default: print a table)",
        )
        each.set_defaults(run=run)
        return each

    add(peakiness, "gm near threshold over gm at 3 V, against length", None)
    propagated = add(variance, "the spread of gm by eq. 16, and each share of it", _PAPERS_LENGTHS)
    sampled = add(montecarlo, "the spread of gm over random draws, beside eq. 16", _PAPERS_LENGTHS)
    for each in (propagated, sampled):
        each.add_argument(
            "--sigma",
            action="extend",
            nargs="+",
            default=[],
            metavar="NAME=VALUE",
            help="the standard deviation of lh, lc, vth or vtc",
        )
    sampled.add_argument("--draws", type=int, default=2000, help="default: %(default)s")
    sampled.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    add_worker_options(sampled)


def peakiness(arguments: argparse.Namespace) -> int:
    card, lengths, vg = _inputs(arguments)
    table = analysis.peakiness(card, lengths, vg)
    title = f"{card.name}: gm over gm at 3 V; eq. 12 at vg = {vg:g} V, the device at its peak"
    emit(
        arguments.output,
        table,
        lambda: plots_of("halo").peakiness_plot(title, {vg: table}),
        lambda: _text(title, table, ".3f"),
    )
    return 0


def variance(arguments: argparse.Namespace) -> int:
    card, lengths, vg = _inputs(arguments)
    sigmas = _sigmas(card, arguments.sigma)
    table = analysis.variance(card, lengths, vg, sigmas)
    title = f"{card.name}: spread of gm by eq. 16 {_conditions(vg, sigmas)}"
    emit(
        arguments.output,
        table,
        lambda: plots_of("halo").variance_plot(title, table),
        lambda: _text(title, table, ".2%"),
    )
    return 0


def montecarlo(arguments: argparse.Namespace) -> int:
    card, lengths, vg = _inputs(arguments)
    sigmas = _sigmas(card, arguments.sigma)
    at_length = partial(
        analysis.monte_carlo, card, vg=vg, sigmas=sigmas, count=arguments.draws, seed=arguments.seed
    )
    with open_workers(arguments.scheduler, arguments.jobs) as workers:
        runs = dict(zip(lengths, workers.run(at_length, lengths), strict=True))
    table = {"l": lengths, "eq16": analysis.variance(card, lengths, vg, sigmas)["sigma"]}
    table |= {name: [run[name].std(ddof=1) for run in runs.values()] for name in runs[lengths[0]]}
    title = f"{card.name}: spread of gm in {arguments.draws} draws {_conditions(vg, sigmas)}"
    emit(
        arguments.output,
        table,
        lambda: plots_of("halo").monte_carlo_plot(title, runs),
        lambda: _text(title, table, ".2%"),
    )
    return 0


def _inputs(arguments: argparse.Namespace) -> tuple[Card, list[float], float]:
    [card] = changed_cards([arguments.source], arguments.set)
    if arguments.lengths is None:
        lengths = analysis.default_lengths(card).tolist()
    else:
        lengths = list(dict.fromkeys(parse_list("--lengths", arguments.lengths, "m")))
    if len(lengths) > _MOST_LENGTHS:
        raise InputError(f"--lengths: has more than {_MOST_LENGTHS} values")
    analysis.variables_of(card, lengths)
    vg = None if arguments.vg is None else parse_labelled("--vg", arguments.vg, "V")
    return card, lengths, analysis.gate_voltage(card, vg)


def _sigmas(card: Card, settings: list[str]) -> dict[str, float]:
    if unused := [name for name in card.deviations if name not in analysis.CARD_THRESHOLDS]:
        warn([f"eq. 16 leaves out the card's sigma of {', '.join(unused)}; see --sigma"])
    changes = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--sigma {setting}: write NAME=VALUE, and name the card first")
        changes[name.strip().lower()] = value
    return analysis.sigmas_of(card, changes)


def _conditions(vg: float, sigmas: Mapping[str, float]) -> str:
    return f"at vg = {vg:g} V\nsigmas: " + ", ".join(f"{n} = {s:g}" for n, s in sigmas.items())


def _text(title: str, table: Mapping[str, Any], style: str) -> str:
    rows = (
        [f"{length * 1e6:.4g}", *(format(value, style) for value in values)]
        for length, *values in zip(*table.values(), strict=True)
    )
    return title + "\n\n" + text_table(["l (um)", *list(table)[1:]], rows)
