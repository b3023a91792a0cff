"""A report as JUnit XML: a suite for each card, and a case for each row."""

from collections.abc import Sequence
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from .rows import FAIL, NOT_APPLICABLE, NOT_RUN, PASS, Row, printable

if TYPE_CHECKING:
    from .base import BaseReport

__all__ = ["as_junit"]


def as_junit(report: "BaseReport") -> str:
    rows = report.rows
    root = Element("testsuites", _counts(rows), name=f"mosforge {report.sides.command}")
    for card in dict.fromkeys(row.card for row in rows):
        own = [row for row in rows if row.card == card]
        suite = SubElement(root, "testsuite", _counts(own), name=card)
        properties = SubElement(suite, "properties")
        for tool, version in report.tools.items():
            SubElement(properties, "property", name=tool, value=version)
        seconds = list(map(report.seconds_of, own))
        suite.extend(list(map(_case, own, seconds)))
        suite.set("time", f"{sum(seconds):.3f}")
        SubElement(suite, "system-out").text = "\n".join(report.notes)
    ElementTree.indent(root)
    text = printable(ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _counts(rows: Sequence[Row]) -> dict[str, str]:
    statuses = [row.status for row in rows]
    counts = {
        "tests": len(rows),
        "failures": statuses.count(FAIL),
        "errors": statuses.count(NOT_RUN),
        "skipped": statuses.count(NOT_APPLICABLE),
    }
    return {name: str(count) for name, count in counts.items()}


def _case(row: Row, seconds: float) -> Element:
    # CI systems follow a case by its name, so the simulator's version stays out of it.
    simulator = (
        "" if row.status == NOT_RUN or not row.simulator else f" in {row.simulator.split()[0]}"
    )
    name = f"{row.form} {row.analysis}{simulator}"
    case = Element("testcase", classname=f"mosforge.{row.card}", name=name, time=f"{seconds:.3f}")
    if row.status == NOT_APPLICABLE:
        SubElement(case, "skipped", message=f"{row.status}: {row.worst_at}")
        return case
    if row.status != PASS:
        tag = "failure" if row.status == FAIL else "error"
        SubElement(case, tag, type=row.status, message=row.cause).text = row.explanation
    if row.worst_error is not None:
        SubElement(case, "system-out").text = (
            f"{row.points} points; " * bool(row.points)
            + f"the worst error is {row.worst_error:.3g} ({row.worst_at}); "
            + f"the tolerance is {row.tolerance:g}"
        )
    return case
