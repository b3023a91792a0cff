"""A card as a test suite in the Coalition's layout, with results from the reference."""

from dataclasses import dataclass, replace

import numpy as np

from ...codegen.tracing.naming import plain_text
from ...codegen.verilog_a.module import module_name, parameter_name, verilog_a
from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.solving.device import Device
from .cards import structure_of
from .device_under_test import threshold_of
from .reference_probe import ReferenceProbe

_AC_PAIRS = [(p, q) for p in "dgs" for q in "dgs"]
_AC_HERTZ = 1e6
_NOISE_HERTZ = np.logspace(0, 9, 10)


@dataclass(frozen=True)
class _Test:
    """Terminals that are neither listed nor swept are at 0 V, unless `held` says otherwise."""

    name: str
    analysis: str
    listed: tuple[str, tuple[float, ...]]
    swept: tuple[str, float, float, int] | None = None  # terminal, start, step, count
    held: tuple[str, float] | None = None


def qaspec_files(card: Card) -> dict[str, str]:
    """Every file by its path. The suite's standard device is n-type, whatever the card's type."""
    card = replace(card, type="nmos")
    if not card.model.is_mosfet:
        raise InputError(f"{card.name}: a qaSpec is written for MOSFETs only")
    structure, module = structure_of(card), module_name(card.model)
    name = plain_text(card.name)
    symmetric = not (structure.unequal_channel or structure.unequal_diffusions)
    lines = [
        f"// Tests of the card {name}. The results in reference/ come from mosforge's Python.",
        f"// ngspice's driver loads {card.model.name}.osdi, built for the exporting machine.",
        f"// On another, run: openvaf-r {card.model.name}.va",
        "// That driver writes $mfactor=, which ngspice calls m=, so its variant m fails as it is.",
        "// A device with internal nodes needs reltol=1e-8 in the driver to match in every digit.",
        f"verilogaFile {card.model.name}.va",
        "keyLetter n",
        "pins d g s b",
        f"nTypeSelectionArguments {module} type=1",
        f"pTypeSelectionArguments {module} type=-1",
        "checkPolarity yes",
        *(["symmetricPins d s"] if symmetric else []),
        "scaleParameters m",
        f"temperature {' '.join(f'{temp:g}' for temp in _temperatures(card))}",
    ]
    pairs = {
        p: f"{parameter_name(p.name)}={card.values[p.name]!r}" for p in card.model.declared.values()
    }
    files = {
        f"{card.model.name}.va": verilog_a(card.model),
        "parameters": "".join(f"+ {pair}\n" for p, pair in pairs.items() if not p.instance),
    }
    instance = " ".join(pair for p, pair in pairs.items() if p.instance)
    for test in _tests(card):
        lines += ["", f"test {test.name}", *_statements(test)]
        lines += [f"instanceParameters {instance}", "modelParameters parameters"]
        files[f"reference/{test.name}.standard"] = _results(Device(card), test)
    return files | {"qaSpec": "\n".join(lines) + "\n"}


def _temperatures(card: Card) -> tuple[float, float, float]:
    return card.temperatures[0], 27.0, card.temperatures[1]


def _tests(card: Card) -> list[_Test]:
    threshold, supply = round(threshold_of(ReferenceProbe(card)), 1), card.supply
    gate = ("g", round(threshold - 0.2, 6), round(supply / 20, 6), 21)
    gates = ("g", tuple(round(threshold + share * supply, 6) for share in (0.1, 0.3, 0.6)))
    return [
        _Test("dcTransfer", "dc", ("d", (0.05, supply)), gate),
        _Test("dcBody", "dc", ("b", (-supply / 8, -supply / 4)), gate, ("d", supply / 2)),
        _Test("dcOutput", "dc", gates, ("d", gate[2], gate[2], 20)),
        _Test("acGate", "ac", ("d", (0.05, supply / 2)), gate),
        _Test("noiseDrain", "noise", gates, held=("d", supply / 2)),
    ]


def _held(test: _Test) -> dict[str, float]:
    moving = (test.listed[0], test.swept[0] if test.swept else "")
    return {pin: 0.0 for pin in "dgsb" if pin not in moving} | dict(filter(None, [test.held]))


def _statements(test: _Test) -> list[str]:
    lines = [
        f"biases {' '.join(f'V({pin})={volts!r}' for pin, volts in _held(test).items())}",
        f"biasList V({test.listed[0]})={','.join(map(repr, test.listed[1]))}",
    ]
    if test.swept:
        pin, start, step, count = test.swept
        lines.append(f"biasSweep V({pin})={start!r},{start + step * (count - 1):.12g},{step!r}")
    if test.analysis == "dc":
        return [*lines, "outputs I(d)"]
    if test.analysis == "ac":
        outputs = " ".join(["G(d,g)", "G(d,d)", *(f"C({p},{q})" for p, q in _AC_PAIRS)])
        return [*lines, f"freq lin 1 {_AC_HERTZ:.0f} {_AC_HERTZ:.0f}", f"outputs {outputs}"]
    return [*lines, f"freq dec 1 {_NOISE_HERTZ[0]:.0f} {_NOISE_HERTZ[-1]:.0f}", "outputs N(d)"]


def _results(device: Device, test: _Test) -> str:
    pin, start, step, count = test.swept or ("", 0.0, 0.0, 0)
    inner = start + step * np.arange(count) if test.swept else _NOISE_HERTZ
    temp, listed, x = np.meshgrid(_temperatures(device.card), test.listed[1], inner, indexing="ij")
    volts: dict[str, float | Array] = {**_held(test), test.listed[0]: listed, pin: x}
    bias = (volts["d"], volts["g"], volts["s"], volts["b"], temp)
    columns: dict[str, Array]
    if test.analysis == "dc":
        columns = {f"V({pin})": x, "I(d)": device.dc(*bias).id}
    elif test.analysis == "ac":
        y = device.ac(_AC_HERTZ, *bias)
        columns = {f"V({pin})": x, "g(d,g)": y.g("d", "g"), "g(d,d)": y.g("d", "d")}
        columns |= {f"c({p},{q})": y.c(p, q) for p, q in _AC_PAIRS}
    else:
        columns = {"Freq": x, "N(d)": device.noise(x, *bias).sid}
    rows = np.stack([column.ravel() for column in columns.values()], -1)
    lines = [" ".join(columns), *(" ".join(f"{value:.9e}" for value in row) for row in rows)]
    return "\n".join(lines) + "\n"
