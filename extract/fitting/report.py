"""A fit or a score as text and as JSON."""

import json
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

import numpy as np

from ...reference.base.tables import text_table
from ...reference.base.text import one_line
from ..measured.grouping import bias, device_label, grouped, size_label
from ..scoring.scatter import offered, scatter_of
from ..scoring.scores import Errors, Score, early_voltages
from ..scoring.verdict import POOR, Verdict, verdict_of
from . import Fit, Holdout
from .cross_validation import CrossValidation
from .earning import FEWEST_SIZES

# For each error: its heading, the factor to the heading's unit, and its decimals.
_CURRENTS = {
    "on": ("on %", 100, 1),
    "subthreshold": ("subthreshold dec", 1, 3),
    "vth": ("Vth mV", 1e3, 1),
    "gm": ("gm %", 100, 1),
    "gds": ("gds dec", 1, 3),
    "gds_all": ("all gds dec", 1, 3),
    "early": ("Early dec", 1, 3),
    "ig": ("Ig dec", 1, 2),
    "ib": ("Ib dec", 1, 2),
    "iii": ("iii dec", 1, 2),
}
_OTHERS = {
    "cgg": ("Cgg %", 100, 1),
    "cgate": ("other gate C %", 100, 1),
    "cjunction": ("junction C %", 100, 1),
    "diode": ("diode dec", 1, 2),
}
_ALIGNED = {f"aligned_{kind}": _CURRENTS[kind] for kind in ("on", "subthreshold", "gm")}
_COLUMNS = _CURRENTS | _OTHERS | _ALIGNED
_WIDTH = 100


def score_text(score: Score, unread: Sequence[str] = ()) -> str:
    """`unread` says, of each file that could not be understood, why not."""
    return _joined(*_score_parts(score, unread), verdict_text(verdict_of(score, unread)))


def fit_text(fit: Fit, unread: Sequence[str] = ()) -> str:
    declared = fit.card.model.declared
    table = text_table(
        ["parameter", "value", "±", "unit", "remark"],
        [
            [
                e.name,
                f"{e.value:.4g}",
                f"{e.uncertainty:.2g}",
                declared[e.name].unit,
                ", ".join(e.doubts),
            ]
            for e in fit.estimates
        ],
    )
    lists = {
        "The data cannot determine": [e.name for e in fit.estimates if not e.determined],
        "At a bound": [e.name for e in fit.estimates if e.at_bound],
    }
    for need, names in grouped(fit.held, lambda name: fit.held[name]).items():
        lists[f"Not fitted without {need.value}"] = names
    lines = [_wrapped(f"{title}: {', '.join(names)}.") for title, names in lists.items() if names]
    return _joined(
        table,
        "\n".join([f"{len(fit.estimates)} parameters were free.", *lines]),
        *_score_parts(fit.score, unread),
        _offer_text(fit),
        _cross_validation_text(fit.cross_validation) if fit.score.sweeps else "",
        _holdout_text(fit.holdout) if fit.holdout else "",
        verdict_text(verdict_of(fit.score, unread)),
    )


def verdict_text(verdict: Verdict) -> str:
    error = "" if verdict.error is None else f"The RMS error is {100 * verdict.error:.3g} %."
    faults = ", and ".join(verdict.faults)
    summary = f"{faults[:1].upper()}{faults[1:]}." if faults else error
    warning = " Do not use this card as it is." * (verdict.grade == POOR)
    causes = [f"Likely cause: {cause}" for cause in verdict.causes]
    lines = [f"VERDICT: {verdict.grade}. {summary}{warning}", *causes, *verdict.cautions]
    if verdict.covered:
        lines.append(f"It covers {', '.join(verdict.covered)}.")
    if verdict.not_covered:
        lines.append(f"It does NOT cover: {'; '.join(verdict.not_covered)}.")
    rule = "!" * _WIDTH if verdict.grade == POOR else "=" * _WIDTH
    return "\n".join([rule, *map(_wrapped, lines), rule])


def remarks(fit: Fit) -> dict[str, str]:
    """A comment for each fitted value of the card."""
    return fit.remarks


def as_json(score: Score, fit: Fit | None = None, unread: Sequence[str] = ()) -> str:
    return json.dumps(json_document(score, fit, unread), indent=2) + "\n"


def json_document(score: Score, fit: Fit | None, unread: Sequence[str]) -> dict[str, object]:
    devices = [
        {"geometry": dict(s.geometry), "temp": s.temp, "label": device_label(s), "repeat": s.repeat}
        | asdict(errors)
        | (score.alignments[s]._asdict() if s in score.alignments else {})
        for s, errors in score.devices
    ]
    screening = score.screening
    document: dict[str, object] = {
        "verdict": asdict(verdict_of(score, unread)),
        "errors": asdict(score.overall),
        "devices": devices,
        "temperatures": [{"temp": t, **asdict(e)} for t, e in score.by_temperature.items()],
        "scatter": [asdict(each) for each in scatter_of(score)],
        "unread": list(unread),
        "suspects": [asdict(s) | {"left_out": not screening.keeps_all} for s in screening.suspects],
        "copies": dict(screening.copies),
    }
    if noise := score.noise:
        spectra = [
            {"label": s.label, "error": e} for s, e in zip(noise.spectra, noise.errors, strict=True)
        ]
        document["noise"] = {"error": noise.overall, "spectra": spectra}
    if fit and (offer := offered(fit.card, fit.score)):
        document["variation"] = asdict(offer)
    if fit:
        document["parameters"] = [asdict(estimate) for estimate in fit.estimates]
        document["not_fitted"] = {name: need.value for name, need in fit.held.items()}
        document["notes"] = fit.notes
        document["cross_validation"] = _cross_validation_json(fit.cross_validation)
    if fit and fit.holdout:
        document["holdout"] = {
            "devices": [device_label(sweep) for sweep, _ in fit.holdout.unseen.devices],
            "errors": asdict(fit.holdout.unseen.overall),
            "errors_when_fitted": asdict(fit.holdout.seen.overall),
        }
    return document


def _score_parts(score: Score, unread: Sequence[str]) -> Iterator[str]:
    totals = [(f"all at {temp:g} °C", errors) for temp, errors in score.by_temperature.items()]
    totals = [*totals * (len(totals) > 1), ("all", score.overall)]
    currents = [(device_label(s), e) for s, e in score.devices if s.is_main_current]
    others = [
        (device_label(s) + ", C-V" * (not e.diode), e)
        for s, e in score.devices
        if not s.is_main_current
    ]
    yield _table("RMS error", currents + totals, _CURRENTS, True) if currents else ""
    yield _early_text(score)
    yield _table("RMS error, aligned", totals, _ALIGNED)
    if score.sweeps:
        yield _table("RMS error", others + totals[-1:], _OTHERS, not currents)
        yield (
            f"Left out: {score.overall.at_floor} readings at the noise or leakage floor, and "
            f"{score.overall.at_limit} limited by the compliance or the wiring."
        )
    if noise := score.noise:
        rows = [
            *zip((s.label for s in noise.spectra), noise.errors, strict=True),
            ("all", noise.overall),
        ]
        yield text_table(["RMS error", "noise dec"], [[one_line(n), f"{e:.3f}"] for n, e in rows])
    if scatter := scatter_of(score):
        yield text_table(
            ["scatter among repeats", "devices", "on %", "Vth mV", "gain %"],
            [
                [
                    s.size,
                    s.count,
                    f"{100 * s.current:.1f}",
                    f"{1e3 * s.offset:.1f}",
                    f"{100 * s.gain:.1f}",
                ]
                for s in scatter
            ],
        )
    screening = score.screening
    copies = [f"{copy} agrees with {original}" for copy, original in screening.copies.items()]
    yield _listed("Counted once, as they restate another file:", copies)
    yield _listed("Left out, as they could not be understood:", unread)
    yield _listed(
        "Kept, though they are suspect:"
        if screening.keeps_all
        else "Left out, as they are suspect (--keep-all keeps them):",
        [f"{file}: {each.evidence}" for each in screening.suspects for file in each.files],
    )


def _early_text(score: Score) -> str:
    found = [
        (abs(np.log(ours / theirs)), theirs, ours, sweep)
        for sweep, model, used in zip(score.sweeps, score.modelled, score.used, strict=True)
        for theirs, ours in early_voltages(sweep, model, used)
    ]
    if not found or score.overall.early is None:
        return ""
    _, theirs, ours, sweep = max(found, key=lambda each: each[0])
    return _wrapped(
        f"The Early voltage is off by a factor of {10**score.overall.early:.2f} RMS. At worst it "
        f"is {ours:.4g} V where the data have {theirs:.4g} V: {device_label(sweep)}, "
        f"Vgs = {bias(sweep, 'g'):g} V."
    )


def _offer_text(fit: Fit) -> str:
    offer = offered(fit.card, fit.score)
    if not offer:
        return ""
    low, high = offer.confidence
    words = (
        f"The repeats offer a sigma, from {offer.freedom} degrees of freedom: with 95 % "
        f"confidence, the true one is {low:.2f} to {high:.2f} times that below. These data CANNOT "
        "TELL PROCESS FROM MISMATCH, so add one of these to the card, and not both."
    )
    lines = [_wrapped(words)]
    for title, tables in (
        ("If it is all process:", offer.process),
        ("If it is all mismatch:", offer.mismatch),
    ):
        lines += [title, *(f"  {line}" for line in tables)] * bool(tables)
    return "\n".join(lines)


def _cross_validation_text(found: CrossValidation | None) -> str:
    if not found:
        return _wrapped(
            f"The error on other sizes is unknown: it takes the currents of {FEWEST_SIZES} sizes "
            "to leave one out."
        )
    worst, errors = max(found.sizes, key=lambda size: size[1].on or 0)
    rows = [
        ("the median size", found.median),
        (f"all {len(found.sizes)} sizes", found.rms),
        (f"the worst on-current: {size_label(worst)}", errors),
    ]
    method = (
        "These are estimates: each fit without a size is a few linear steps from the fit to all, "
        "before any term was dropped. That of the shortest length is rough, and sizes unlike any "
        "that were measured can be worse. --holdout makes a real refit."
    )
    unearned = (
        "Not earned, as the sizes left out are better predicted without them (--free keeps one): "
        f"{', '.join(found.unearned)}."
        if found.unearned
        else "No scaling term was dropped."
    )
    table = _table(f"RMS error on a size left out, at {worst.temp:.4g} °C", rows, _CURRENTS)
    return "\n".join([table, _wrapped(method), _wrapped(unearned)])


def _cross_validation_json(found: CrossValidation | None) -> dict[str, object] | None:
    if not found:
        return None
    return {
        "method": "linearised leave-one-size-out",
        "not_earned": found.unearned,
        "median": asdict(found.median),
        "errors": asdict(found.rms),
        "sizes": [
            {"geometry": dict(s.geometry), "temp": s.temp, "label": size_label(s)} | asdict(errors)
            for s, errors in found.sizes
        ],
    }


def _holdout_text(holdout: Holdout) -> str:
    rows = [(device_label(sweep), errors) for sweep, errors in holdout.unseen.devices]
    rows += [("all that were held out", holdout.unseen.overall)]
    rows += [("the same, by the card that saw them", holdout.seen.overall)]
    return _table("RMS error of a refit without them", rows, _CURRENTS)


def _table(
    title: str, rows: Sequence[tuple[str, Errors]], columns: Iterable[str], counted: bool = False
) -> str:
    kinds = [kind for kind in columns if any(getattr(e, kind) is not None for _, e in rows)]
    if not (kinds or counted):
        return ""
    return text_table(
        [title, *(_COLUMNS[kind][0] for kind in kinds), *["readings"] * counted],
        [
            [one_line(name), *(_cell(e, k) for k in kinds), *[e.points] * counted]
            for name, e in rows
        ],
    )


def _cell(errors: Errors, kind: str) -> str:
    value, (_, factor, decimals) = getattr(errors, kind), _COLUMNS[kind]
    return "-" if value is None else f"{factor * value:.{decimals}f}"


def _listed(title: str, lines: Sequence[str]) -> str:
    return "\n".join([title, *(f"  {one_line(line)}" for line in lines)]) if lines else ""


def _wrapped(text: str) -> str:
    return textwrap.fill(one_line(text), _WIDTH, subsequent_indent="  ")


def _joined(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))
