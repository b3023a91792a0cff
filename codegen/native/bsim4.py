"""The BSIM4 parameters of a native form, from the values that its fit varies.

The fit's values have no unit, and follow the size more smoothly than BSIM4's own would. All of
BSIM4's own dependence on the size is switched off, since the netlist interpolates instead.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...reference.cards.card import Card
from ...reference.language.arrangement import Arrangement, Part, Side
from ...reference.language.values import Value
from ...reference.physics.arrangements import DIFFUSION_SIZES
from ...reference.physics.constants import ELEMENTARY_CHARGE, EPSILON_OXIDE, EPSILON_SILICON
from ...reference.physics.junction import JUNCTION
from .leakage import LEAKAGE, leakage_model
from .variable import Variable

__all__ = [
    "CHARGE",
    "CURRENT",
    "FLICKER",
    "JUNCTION_CHARGE",
    "NOISE",
    "PLAIN_NOISE",
    "TWIN",
    "VARIABLES",
    "VERSION",
    "Circuit",
    "Passive",
    "Process",
    "Transistor",
    "circuit_of",
    "has_junctions",
    "part_names",
]

VERSION = "4.6.1"  # the one that ngspice, Xyce, LTspice and Spectre share
TWIN = "charge"  # the role of an arrangement's twin


CURRENT = {
    "vth0": Variable(0.4, -20, 20, 0.1),
    "log_u0": Variable(-3.2, -16, -0.01, 0.3),
    "k1": Variable(0.3, 0.002, 4, 0.1),
    "k2": Variable(0, -0.3, 1, 0.03),
    "phin": Variable(0, -0.55, 1, 0.2),
    "nfactor": Variable(0.1, 0, 8, 0.3),
    "cit": Variable(0, -0.4, 2, 0.1),
    "voff": Variable(-0.05, -0.5, 0.3, 0.05),
    "minv": Variable(0, -5, 10, 1),
    "eta0": Variable(0.005, 0, 0.8, 0.02),
    "etab": Variable(0, -0.3, 0, 0.01),
    "ua": Variable(0.02, -0.4, 3, 0.1),
    "ub": Variable(0.005, 0, 2, 0.05),
    "uc": Variable(0, -0.5, 0.05, 0.03),
    "ud": Variable(0.1, 0, 60, 3),
    "log_vsat": Variable(12, 6, 18, 0.7),
    "a0": Variable(1, 0, 12, 0.7),
    "ags": Variable(0, -1, 1, 0.2),
    "keta": Variable(0, -0.15, 0.5, 0.05),
    "log_delta": Variable(-4.5, -7, -1, 0.7),
    "log_pclm": Variable(-1.5, -12, 4, 1.5),
    "log_pdiblc2": Variable(-6, -14, 0, 1.5),
    "pvag": Variable(0.1, 0, 30, 2),
    "series": Variable(0.02, 1e-4, 6, 0.15),  # nearer to 0, BSIM4's Vdsat rounds to NaN
    "prwg": Variable(0.1, 0, 10, 1),
    "kt1": Variable(-0.3, -3, 2, 0.1),
    "kt2": Variable(0, -0.3, 0.3, 0.02),
    "ute": Variable(-1.5, -5, 2, 0.3),
    "at": Variable(0, -3, 2.5, 0.3),
    "ua1": Variable(0, -0.6, 0.6, 0.05),
    "ub1": Variable(0, -0.5, 0.5, 0.03),
    "tvoff": Variable(0, -0.02, 0.02, 0.002),
    "flat_band": Variable(0.02, 0, 1, 0.15),
    "dvtp1": Variable(0.3, 0, 12, 1),  # lets the threshold fall faster at a small Vds
    "log_body": Variable(0, -1.5, 1.5, 0.3),
}
CHARGE = {
    "held": Variable(1, 0.1, 2, 0.2),
    "noff": Variable(1.5, 0.3, 8, 1),
    "voffcv": Variable(0, -0.8, 0.8, 0.1),
    "overlap_d": Variable(0.1, 0, 5, 0.1),
    "overlap_s": Variable(0.1, 0, 5, 0.1),
    "tip": Variable(0.01, 0, 5, 0.1),
    "ckappa": Variable(0.6, 0.05, 10, 1),
}
NOISE = {
    "rnoia": Variable(0.577, 0, 2, 0.2),
    "hot": Variable(0.1, 0, 100, 2),
}
PLAIN_NOISE = {"ntnoi": Variable(1, 0.01, 20, 1)}
FLICKER = {
    "log_noia": Variable(5, -30, 30, 10),
    "noib": Variable(0, -2, 10, 2),
    "noic": Variable(0, 0, 10, 2),
    "log_em": Variable(16, 5, 60, 5),
}
JUNCTION_CHARGE = {"cj": Variable(0.1, 0, 50, 0.5), "mj": Variable(0.3, 0.01, 0.9, 0.3)}
RESISTORS = {f"log_r{terminal}": Variable(0, -3, 1, 0.1) for terminal in "ds"}
VARIABLES = CURRENT | CHARGE | NOISE | PLAIN_NOISE | FLICKER | JUNCTION_CHARGE | RESISTORS
VARIABLES |= LEAKAGE

_DOPING = 3e23  # 1/m³. The fit moves what follows from it by `phin` and `nfactor`.
_DEPLETION_DEPTH = np.sqrt(2 * EPSILON_SILICON * 0.84 / (ELEMENTARY_CHARGE * _DOPING))
_THERMAL_VOLTS = 0.02586
_OVERLAP = 1e-9  # F/m
_DIFFUSION_LENGTH = 1e-6  # m, where the model says nothing of its diffusions
_AS_THEY_ARE = (
    "k2", "phin", "nfactor", "voff", "minv", "eta0", "etab", "a0", "ags", "keta", "pvag", "prwg",
    "kt2", "ute", "tvoff", "dvtp1", "noff", "voffcv",
)  # fmt: skip
# Each of these would bring in a dependence on the size, or an effect that the fit leaves out.
_OFF = (
    "dvt0", "dvt0w", "k3", "lpe0", "cdsc", "pdiblc1", "pscbe2", "cf", "clc", "uc1", "cjswgs",
    "cjswgd", "permod", "xpart", "paramchk", "cgbo",
)  # fmt: skip


class Process(NamedTuple):
    """What the fit holds fixed at every size. `flicker` is the frequency's exponent, or 0."""

    tox: float
    flicker: float = 0.0
    tnom: float = 27.0
    is_holistic: bool = True  # which of the two models of thermal noise; this one fits better


class Transistor(NamedTuple):
    name: str
    drain: str
    source: str
    instance: dict[str, Value]
    model: dict[str, Value]


class Passive(NamedTuple):
    """A resistor, whose name begins with r, or a capacitor."""

    name: str
    plus: str
    minus: str
    value: Value
    tc: tuple[float, float] = (0.0, 0.0)


class Circuit(NamedTuple):
    transistors: list[Transistor]
    passives: list[Passive]


def has_junctions(card: Card, arrangement: Arrangement) -> bool:
    """Whether the device has the shared junctions, which BSIM4's can copy."""
    return bool(arrangement.drain) and all(p.name in card.model.declared for p in JUNCTION)


def part_names(arrangement: Arrangement) -> list[str]:
    roles = [part.role for part in arrangement.parts]
    return roles if len(roles) < 3 else [f"{roles[0]}_s", *roles[1:-1], f"{roles[-1]}_d"]


def circuit_of(
    card: Card, arrangement: Arrangement, process: Process, fitted: Mapping[str, Value]
) -> Circuit:
    """One device. The keys of `fitted` are like "centre.vth0", or have no role if shared.

    One like "halo_s+vth0" is added for that transistor alone, and "+log_rd" to a shared value.
    """
    width, parts, passives = arrangement.width, arrangement.parts, []
    p, is_copied = card.values, has_junctions(card, arrangement)
    plain = Side(width * _DIFFUSION_LENGTH, 0.0, width)
    sides = {"s": arrangement.source or plain, "d": arrangement.drain or plain}
    nodes = ["s", *(f"x{index}" for index in range(1, len(parts))), "d"]
    for end, (terminal, side) in zip((0, -1), sides.items(), strict=True):
        if side.ohms is not None:
            nodes[end] = f"{terminal}i"
            log_ratio = fitted[f"log_r{terminal}"] + fitted.get(f"+log_r{terminal}", 0)
            passives.append(_resistor(p, terminal, side.ohms * np.exp(log_ratio)))
        if side.farads is not None:
            passives.append(Passive(f"c{terminal}", terminal, "b", side.farads))
    if floor := p.get("cfloor"):
        passives += [Passive(f"c{node}", node, "b", floor * width) for node in nodes[1:-1]]
    transistors = []
    for index, name in enumerate(part_names(arrangement)):
        own = _placed(arrangement, fitted, index)
        part = parts[index]._replace(length=own["length"])
        sized = arrangement._replace(width=own["width"], gate_width=own["gate_width"])
        instance = {"w": sized.width, "l": part.length}
        model = _channel(card, sized, part, process, own)
        at_ends = index == 0, index == len(parts) - 1
        model |= leakage_model(card, process.tox, own, *at_ends)
        for (terminal, side), is_outer in zip(sides.items(), at_ends, strict=True):
            instance[f"a{terminal}"] = side.area if is_outer else 0.0
            instance[f"p{terminal}"] = side.perimeter if is_outer else 0.0
            edge = _OVERLAP * side.gate_edge / _gate_width(sized) if is_outer else 0.0
            model[f"cg{terminal}o"] = edge * fitted[f"overlap_{terminal}"]
            model[f"cg{terminal}l"] = edge * fitted["tip"]
            model[f"ckappa{terminal}"] = fitted["ckappa"]
            model |= _junction(p if is_copied else {}, terminal, side if is_outer else None, fitted)
        transistors.append(Transistor(name, nodes[index + 1], nodes[index], instance, model))
    if arrangement.twin in ("inside", "outside"):
        transistors[0].model["xpart"] = -1  # which switches the channel's charge off
    if arrangement.twin:
        ends = (nodes[1], nodes[0]) if arrangement.twin == "inside" else ("d", "s")
        transistors.append(Transistor(TWIN, *ends, *_twin(card, arrangement, process, fitted)))
        if "hot_ags" in fitted:
            _move_ionisation(transistors[0].model, transistors[-1].model, process, fitted)
    return Circuit(transistors, passives)


def _placed(arrangement: Arrangement, fitted: Mapping[str, Value], index: int) -> dict[str, Value]:
    """The fitted values and the sizes of the transistor at this place, counted from the source."""

    def values_of(place: int) -> dict[str, Value]:
        part, name = arrangement.parts[place], part_names(arrangement)[place]
        own = {key.rpartition(".")[2]: v for key, v in fitted.items() if _is_for(key, part)}
        own = {key: value + fitted.get(f"{name}+{key}", 0) for key, value in own.items()}
        width = arrangement.width if part.width is None else part.width
        gate_width = _gate_width(arrangement) if part.gate_width is None else part.gate_width
        return own | {"length": part.length, "width": width, "gate_width": gate_width}

    if isinstance(arrangement.is_turned, bool | np.bool_):
        return values_of(-1 - index if arrangement.is_turned else index)
    usual, turned = values_of(index), values_of(-1 - index)
    return {key: np.where(arrangement.is_turned, turned[key], usual[key]) for key in usual}


def _twin(
    card: Card, arrangement: Arrangement, process: Process, fitted: Mapping[str, Value]
) -> tuple[dict[str, Value], dict[str, Value]]:
    """The instance and the model of a transistor that has the channel's charge and no current."""
    part = arrangement.parts[0]._replace(role=TWIN)
    own: dict[str, Value] = {name: variable.start for name, variable in VARIABLES.items()}
    own |= {"log_u0": -30, "eta0": 0, "dvtp1": 0, "series": 0}
    own |= {key.rpartition(".")[2]: v for key, v in fitted.items() if key.startswith(f"{TWIN}.")}
    model = _channel(card, arrangement, part, process._replace(flicker=0), own)
    for terminal in "ds":
        model |= {f"cg{terminal}o": 0.0} | _junction({}, terminal, None, {})
    instance = {"w": arrangement.width, "l": part.length} | dict.fromkeys(DIFFUSION_SIZES, 0.0)
    return instance, model


def _move_ionisation(
    main: dict[str, Value], twin: dict[str, Value], process: Process, x: Mapping[str, Value]
) -> None:
    """The twin makes the pairs. None of the parameters that this gives it acts on its charges."""
    weaker = twin["u0"] / main["u0"]
    twin |= {"alpha1": main.pop("alpha1") / weaker, "beta0": main.pop("beta0")}
    twin |= {"ags": x["hot_ags"], "ua": x["hot_ua"] * process.tox, "voff": x["hot_voff"]}
    twin["vsat"] = np.exp(x["log_hot_vsat"]) * weaker


def _is_for(key: str, part: Part) -> bool:
    return key.rpartition(".")[0] in ("", part.role)


def _gate_width(arrangement: Arrangement) -> Value:
    return arrangement.width if arrangement.gate_width is None else arrangement.gate_width


def _resistor(p: Mapping[str, float], terminal: str, ohms: Value) -> Passive:
    """exp(tcr*(T - tnom)), as a parabola about the 27 °C that simulators assume."""
    rise = p.get("tcr", 0.0)
    at_27 = ohms * np.exp(rise * (27 - p.get("tnom", 27)))
    return Passive(f"r{terminal}", terminal, f"{terminal}i", at_27, (rise, rise**2 / 2))


def _channel(
    card: Card, arrangement: Arrangement, part: Part, process: Process, x: Mapping[str, Value]
) -> dict[str, Value]:
    tox, length = process.tox, part.length
    cox, u0, vsat = (
        EPSILON_OXIDE / tox,
        np.exp(x["log_u0"]) * arrangement.gain,
        np.exp(x["log_vsat"]),
    )
    # With this dsub, the factor 1/(2*cosh(dsub*L/reach) - 2) on eta0 is 1 at any length.
    reach = np.sqrt(EPSILON_SILICON / EPSILON_OXIDE * tox * _DEPLETION_DEPTH)
    model: dict[str, Value] = {"tnom": process.tnom, "capmod": 1}
    model |= {"toxe": tox, "toxp": tox, "toxm": tox}
    model |= {"ndep": _DOPING / 1e6, "xj": 1e-8, "dsub": np.arccosh(1.5) * reach / length}
    model |= dict.fromkeys(_OFF, 0.0) | {name: x[name] for name in _AS_THEY_ARE}
    model |= {name: np.exp(x[f"log_{name}"]) for name in ("delta", "pclm", "pdiblc2")}
    model |= {name: x[name] * tox for name in ("ua", "ua1", "uc")}
    model |= {name: x[name] * tox**2 for name in ("ub", "ub1")}
    # Two effects part the charges from the currents. dvtp0 raises the threshold by n*kT/q times a
    # logarithm but leaves flat band, and lpeb scales the body factor of the currents alone.
    ideality = 1 + x["cit"] + x["nfactor"] * EPSILON_SILICON / _DEPLETION_DEPTH / cox
    model["dvtp0"] = length / 2 * (np.exp(x["flat_band"] / (_THERMAL_VOLTS * ideality)) - 1)
    model["lpeb"] = length * (np.exp(2 * x["log_body"]) - 1)
    model |= {"k1": x["k1"] * np.exp(-x["log_body"]), "kt1": x["kt1"] - x["flat_band"]}
    model |= {"vth0": card.polarity * (x["vth0"] + arrangement.shift - x["flat_band"])}
    model |= {"cit": x["cit"] * cox}
    model |= {"u0": u0, "ud": x["ud"] / tox**2, "vsat": vsat, "at": x["at"] * vsat}
    model["rdsw"] = x["series"] * length / u0 * (1e6 / cox)  # `series` is beta*R, in 1/V
    model["dlc"] = length * (1 - x["held"]) / 2
    model["dwc"] = (arrangement.width - _gate_width(arrangement)) / 2
    if process.is_holistic:
        model |= {"tnoimod": 1, "rnoia": x["rnoia"], "rnoib": 0, "tnoia": x["hot"] / length}
    else:
        model |= {"tnoimod": 0, "ntnoi": x["ntnoi"]}
    model["fnoimod"] = 1 if process.flicker else 0
    if process.flicker:
        noia, carriers = np.exp(92 + x["log_noia"]), cox / ELEMENTARY_CHARGE  # for each volt
        model |= {"noia": noia, "noib": x["noib"] * noia / carriers, "ef": process.flicker}
        model["em"] = np.exp(x["log_em"])
        # This keeps noia + noib*N + noic*N² above zero.
        model["noic"] = (x["noic"] + np.minimum(x["noib"], 0) ** 2 / 4) * noia / carriers**2
    return model


def _junction(
    p: Mapping[str, float], side: str, size: Side | None, fitted: Mapping[str, Value]
) -> dict[str, Value]:
    cj, cjsw, js = f"cj{side}", f"cjsw{side}", f"js{side}"
    if size and "cj" in fitted:
        return {cj: 1e-3 * fitted["cj"], f"mj{side}": fitted["mj"], cjsw: 0.0, js: 0.0}
    if not size or not p:
        return {cj: 0.0, cjsw: 0.0, js: 0.0}
    copied = {"cj": "cj", "cjsw": "cjsw", "mj": "mj", "mjsw": "mjsw", "nj": "nj", "pbsw": "pb"}
    copied |= {"pb": "pb", "js": "js", "jsw": "jsw"}
    model: dict[str, Value] = {f"{theirs}{side}": p[ours] for theirs, ours in copied.items()}
    # BSIM4's band gap narrows with heat, which acts like three more powers of the temperature.
    model[f"xti{side}"] = p["xti"] - 3
    model[f"ijth{side}fwd"] = p["jknee"] * (size.area + 1e-7 * size.perimeter) + 1e-9
    return model
