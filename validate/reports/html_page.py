"""A report as one page that needs no other file, no network and no script."""

import io
from base64 import b64encode
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from ...codegen.printing.layout import template_loader
from ..comparison.outcome import Outcome
from .base import BaseReport
from .plots import curve_colours, family_svg
from .report import Report, Row, printable

__all__ = ["as_html"]


class _Plot(NamedTuple):
    row: Row
    title: str
    is_worst: bool
    legend: dict[str, str]
    svg: str


def as_html(report: BaseReport) -> str:
    """A comparison has plots if it was made `with_curves`."""
    plots = defaultdict[str, dict[str, list[_Plot]]](dict)
    if isinstance(report, Report):
        groups = report.groups
        for number, (row, outcome) in enumerate(report.findings):
            if found := _plots(row, groups[row.group][0], outcome, number):
                plots[row.card].setdefault(f"{row.form} in {row.simulator}", []).extend(found)
    figures = [b64encode(_png(figure)).decode() for figure in report.figures()]
    text = "" if type(report) is Report else report.as_text()  # which would only repeat the rows
    environment = jinja2.Environment(
        loader=template_loader(),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html.j2")
    return printable(
        page.render(report=report, rows=report.rows, plots=dict(plots), figures=figures, text=text)
    )


def _png(figure: Figure) -> bytes:
    figure.savefig(stream := io.BytesIO(), format="png", dpi=80, metadata={"Software": None})
    return stream.getvalue()


def _plots(row: Row, own: Outcome, worst: Outcome, number: int) -> list[_Plot]:
    """The main curves of the card itself, and the worst curves of any variant."""
    if row.tolerance is None:
        return []
    main = own.comparisons[row.analysis].curves[:1] if row.analysis in own.comparisons else ()
    shown = [(worst, family) for family in worst.comparisons[row.analysis].curves[-1:]]
    if row.analysis == "dc" and shown:
        shown = [(own, family) for family in main if family is not shown[0][1]] + shown
    plots = []
    for index, (outcome, family) in enumerate(shown):
        is_worst = index == len(shown) - 1
        title = f"{family.quantity}, {outcome.variant} {family.size}".rstrip()
        legend = dict(zip(family.labels, curve_colours(family), strict=True))
        drawn = family if is_worst else replace(family, worst=None)
        svg = family_svg(drawn, row.tolerance, f"{number}.{index}")
        plots.append(_Plot(row, title, is_worst, legend, svg))
    return plots
