"""Starting values and physical bounds for fitting the parameters that the models share."""

from ..language.recipe import Needs, Stage, Survey, Unknown

LENGTHS, THREE_LENGTHS = (Needs.LENGTHS,), (Needs.THREE_LENGTHS,)
MANY_SIZES = (Needs.MANY_SIZES,)
BODY_BIAS, WIDTHS = (Needs.BODY_BIAS,), (Needs.WIDTHS,)
GATE_CV, GATE_CV_LENGTHS = (Needs.GATE_CV,), (Needs.GATE_CV_LENGTHS,)
_OXIDE_FIELD = 5e8  # V/m, at the supply voltage of a usual process
_SHORTEST_GATE = 25  # oxide thicknesses


def assumed_oxide(survey: Survey, default: float) -> dict[str, float]:
    """Currents give only u0/tox. The default stands, unless the gates are too short for it."""
    if survey.shortest >= _SHORTEST_GATE * default:
        return {"tox": default}
    return {"tox": min(default, float(f"{max(survey.supply, 0.5) / _OXIDE_FIELD:.2g}"))}


def transport(survey: Survey) -> list[Unknown]:
    return [
        Unknown("u0", Stage.LONG, None, 1e-4, 1),
        Unknown("theta", Stage.LONG, 0.1 / survey.supply, 0, 2),
        Unknown("theta2", Stage.LONG, 0.1 / survey.supply**2, 0, 2),
        Unknown("thetab", Stage.LONG, 0.02, 0, 0.3, BODY_BIAS),
        Unknown("coulomb", Stage.SATURATION, 0.3, 0, 10),
        Unknown("vscreen", Stage.SATURATION, None, 0.03, 0.5),
        Unknown("nweak", Stage.LONG, 1.1, 1, 2),
        Unknown("ec", Stage.SATURATION, 5e6, 5e5, 1e9),
        Unknown("lclm", Stage.SATURATION, _length(survey, 0.05), 0, _length(survey, 0.5, 1e-6)),
        Unknown("vclm", Stage.SATURATION, None, 0.03, 5),
        Unknown("dibl", Stage.SATURATION, 0.01, 0, 0.3),
        Unknown("vdibl", Stage.SATURATION, 10 * survey.supply, 0.1, 1000, MANY_SIZES),
    ]


def series_resistance(name: str = "rsw") -> Unknown:
    return Unknown(name, Stage.LENGTH, 1.5e-4, 0, 3e-3, LENGTHS)


def size(survey: Survey) -> list[Unknown]:
    length, width = _length(survey, 0.35, 1e-7), min(0.3 * survey.narrowest, 5e-7)
    return [
        Unknown("dl", Stage.LENGTH, 0, -length, length, LENGTHS, 0.1),
        Unknown("dw", Stage.LENGTH, 0, -width, width, WIDTHS),
        Unknown("dvtw", Stage.LENGTH, 0, -0.5, 0.5, WIDTHS),
    ]


def scaling(survey: Survey) -> list[Unknown]:
    some, crossed = (Needs.THREE_WIDTHS,), (Needs.CROSSED_SIZES,)
    # Each term begins at 0. These are its bound, what it needs, and its stage.
    terms = {
        "dvtl": (0.4, MANY_SIZES, Stage.LENGTH),
        "dvtwl": (0.5, crossed, Stage.LENGTH),
        "dvte": (0.7, some, Stage.LENGTH),
        "ul": (2, MANY_SIZES, Stage.LENGTH),
        "uw": (1.5, some, Stage.LENGTH),
        "uwl": (2, some + crossed, Stage.LENGTH),
        "uel": (4, some + crossed, Stage.LENGTH),
        "gammaw": (1, WIDTHS + BODY_BIAS, Stage.LENGTH),
        "gammawl": (2, crossed + BODY_BIAS, Stage.LENGTH),
        "rolloffw": (3, some + crossed + BODY_BIAS, Stage.LENGTH),
        "rw": (3, some + crossed, Stage.LENGTH),
        "thetaw": (2, some, Stage.LENGTH),
        "coulombw": (2, some, Stage.SATURATION),
        "ecw": (2, some + crossed, Stage.SATURATION),
        "diblw": (2, some + crossed, Stage.SATURATION),
        "ecl": (3, MANY_SIZES, Stage.SATURATION),
        "thetabl": (3, MANY_SIZES + BODY_BIAS, Stage.LENGTH),
    }
    return [
        Unknown(name, stage, 0, -most, most, needs, 0.1, optional=True)
        for name, (most, needs, stage) in terms.items()
    ]


def settings(survey: Survey) -> dict[str, float]:
    """The scales of the process. With this `fade`, theta2 cannot turn gm over."""
    scales = {
        "lcross": min(3.5 * survey.shortest, 1e-4),
        "wedge": min(max(0.65 * survey.narrowest, 4e-8), 1e-6),
    }
    return {"fade": 0.45} | {name: float(f"{size:.2g}") for name, size in scales.items()}


def leakage(survey: Survey) -> list[Unknown]:
    gate, body, drain = (Needs.GATE_CURRENT,), (Needs.BODY_CURRENT,), (Needs.DRAIN_LEAKAGE,)
    return [
        Unknown("jg", Stage.LEAKAGE, 10, 1e-9, 1e6, gate),
        Unknown("jgov", Stage.LEAKAGE, 1e-7, 1e-16, 0.1, gate),
        Unknown("bg", Stage.LEAKAGE, None, 0, 10, gate),
        Unknown("aii", Stage.LEAKAGE, 1, 1e-4, 1e4, body),
        Unknown("bii", Stage.LEAKAGE, None, 2, 150, body),
        Unknown("kii", Stage.LEAKAGE, None, 0, 3, body),
        Unknown("lii", Stage.LEAKAGE, None, 0.05, 20, body + LENGTHS),
        Unknown("vii", Stage.LEAKAGE, 0.3, 0, 1.2, body),
        Unknown("biite", Stage.LEAKAGE, 0, -2, 2, (*body, Needs.TEMPERATURES)),
        Unknown("agidl", Stage.LEAKAGE, 1e-2, 1e-9, 1e5, drain),
        Unknown("bgidl", Stage.LEAKAGE, 12 * min(survey.supply, 10), 2, 300, drain),
        Unknown("vgidl", Stage.LEAKAGE, 0, -2, 3, drain, 0.1),
    ]


def diodes() -> list[Unknown]:
    return [
        Unknown("js", Stage.DIODE, None, 1e-12, 1),
        Unknown("jsw", Stage.DIODE, None, 1e-19, 1e-6),
        Unknown("nj", Stage.DIODE, 1.05, 0.9, 2.5),
        Unknown("xti", Stage.DIODE, None, 0, 6, (Needs.DIODE_TEMPERATURES,)),
    ]


def short_channel(survey: Survey) -> list[Unknown]:
    reach = _length(survey, 0.22, 1e-6)
    return [
        Unknown(
            "lsce",
            Stage.LENGTH,
            reach,
            max(reach / 4, 5e-9),
            min(8 * reach, 5e-6),
            THREE_LENGTHS,
            0.02,
        ),
        Unknown("nweak_short", Stage.LENGTH, 1, 0, 10, LENGTHS),
        Unknown("rolloff_b", Stage.LENGTH, 0.5, 0, 10, LENGTHS + BODY_BIAS),
        Unknown("rolloff_bb", Stage.LENGTH, 0.1, 0, 10 / survey.supply, MANY_SIZES + BODY_BIAS),
        Unknown("dvtb", Stage.LENGTH, 0, -0.1, 0.1, MANY_SIZES + BODY_BIAS, 0.1),
        Unknown("dibl_long", Stage.SATURATION, 0.01, 0, 0.5, MANY_SIZES, 0.1),
        Unknown("dibl_short", Stage.SATURATION, 0.7, 0, 4, LENGTHS),
        Unknown("dibl_b", Stage.SATURATION, 0.3, 0, 3, LENGTHS + BODY_BIAS),
    ]


def roll_off() -> Unknown:
    return Unknown("rolloff", Stage.LENGTH, 0, -3, 3, LENGTHS)


def temperature() -> list[Unknown]:
    return [
        Unknown("ute", Stage.TEMPERATURE, None, -3, 0.5),
        Unknown("tcv", Stage.TEMPERATURE, None, -1e-3, 5e-3),
        Unknown("tcvb", Stage.TEMPERATURE, 0, -5e-4, 5e-4, BODY_BIAS),
        Unknown("nweakte", Stage.TEMPERATURE, 0, -0.5, 0.5),
        Unknown("coulombte", Stage.TEMPERATURE, 0, -3, 3),
        Unknown("ecte", Stage.TEMPERATURE, 1, -1, 3),
        Unknown("thetate", Stage.TEMPERATURE, 0, -4, 2),
        Unknown("tcr", Stage.TEMPERATURE, 0, -5e-3, 5e-3, LENGTHS),
    ]


def gate_capacitance() -> list[Unknown]:
    return [
        Unknown("tox", Stage.CAPACITANCE, None, 5e-10, 5e-7, GATE_CV),
        Unknown("cgdo", Stage.CAPACITANCE, 2e-10, 0, 2e-9, GATE_CV),
        Unknown("cgl", Stage.CAPACITANCE, 5e-11, 0, 1e-9, GATE_CV),
        Unknown("vgl", Stage.CAPACITANCE, None, -3, 1, GATE_CV),
    ]


def junction_capacitance() -> list[Unknown]:
    needs = (Needs.JUNCTION_CV,)
    return [
        Unknown("cj", Stage.CAPACITANCE, None, 1e-5, 1e-2, needs),
        Unknown("cjsw", Stage.CAPACITANCE, None, 0, 2e-9, needs),
        Unknown("pb", Stage.CAPACITANCE, None, 0.4, 1.3, needs),
        Unknown("mj", Stage.CAPACITANCE, None, 0.05, 0.7, needs),
        Unknown("mjsw", Stage.CAPACITANCE, None, 0.01, 0.7, needs),
        Unknown("tcj", Stage.CAPACITANCE, 5e-4, -2e-3, 4e-3, (Needs.JUNCTION_TEMPERATURES,)),
        Unknown("tpb", Stage.CAPACITANCE, 2e-3, -2e-3, 8e-3, (Needs.JUNCTION_TEMPERATURES,)),
    ]


def common(survey: Survey) -> list[Unknown]:
    """What every model fits, unless it lacks the name or lists its own entry first."""
    return [
        *transport(survey), series_resistance(), *size(survey), *short_channel(survey),
        *temperature(), *gate_capacitance(), *junction_capacitance(), *scaling(survey),
        *diodes(), *leakage(survey),
    ]  # fmt: skip


TIES = {"cgso": "cgdo"}


def _length(survey: Survey, share: float, most: float = 1e-7) -> float:
    return min(share * survey.shortest, most)
