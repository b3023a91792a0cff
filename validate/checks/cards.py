"""A card as a specimen, in any of its three forms."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from ...codegen.library import pure_subcircuit, wrapper
from ...codegen.tracing.recording import record
from ...codegen.verilog_a.module import interleaved_verilog_a
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...reference.language.model import Structure
from ...reference.language.parameters import Values
from ...reference.solving.device import Device
from ...simulate.simulators.ngspice.analyses import NgspiceSimulator
from ...simulate.simulators.ngspice.driver import Ngspice
from ..comparison.netlists import FORMS, OSDI_NAME, VERILOG_A
from .device_under_test import MULTIPLIER, Specimen
from .foreign import foreign_specimen
from .reference_probe import ReferencePair, ReferenceProbe
from .simulated_probe import SimulatedProbe, wrapped

REFERENCE = "reference"
# Parameters of the shared physics; a model's own are in its `Structure`.
_LONG = dict.fromkeys(
    (
        "dl", "dibl", "dibl_long", "dibl_short", "rolloff", "rolloff_b", "rolloff_bb", "dvtb",
        "tcvb", "nweak_short", "nweakte", "lclm", "ec", "rsw", "dvtl", "dvtwl", "ul", "uwl", "uel",
        "gammawl", "thetabl", "jg", "jgov", "aii", "agidl", "ec2", "dlc", "dibl_hot",
    ),
    0.0,
)  # fmt: skip
_PLAIN = dict.fromkeys(("theta", "theta2", "thetab", "coulomb", "dvtw", "js", "jsw"), 0.0) | {
    "gleak": 1e-18
}


def specimen_of(card: Card, form: str = VERILOG_A, time_limit: float = 300) -> Specimen:
    if form not in (*FORMS, REFERENCE):
        raise InputError(f"form is {form!r}, but must be one of {', '.join((*FORMS, REFERENCE))}")
    if not card.has_equations:
        return foreign_specimen(card, time_limit)
    pins = card.model.terminals
    structure, values = structure_of(card), card.values
    long = _with(card, _LONG).updated(structure.long)
    plain = _with(long, _PLAIN).updated(structure.plain)
    pieces = [plain.updated(piece) for piece in structure.pieces or ()]
    specimen = Specimen(
        card.name,
        form,
        ReferenceProbe(card),
        card.supply,
        long=ReferenceProbe(long) if structure.long else None,
        split=(ReferenceProbe(plain), ReferencePair(*pieces)) if pieces else None,
        unequal_channel=structure.unequal_channel,
        unequal_diffusions=structure.unequal_diffusions,
        noiseless=_noiseless(card),
        ideality=values.get("nweak", 1.0),
        dtemp=values["dtemp"],
        terminals=card.model.terminals,
        coldest=card.temperatures[0],
        hottest=card.temperatures[1],
    )
    if form == REFERENCE:
        return specimen
    ngspice, files = NgspiceSimulator.find(), {}
    if form == VERILOG_A:
        ngspice.require_osdi()
        files[OSDI_NAME] = ngspice.compile(
            interleaved_verilog_a(card.model), f"{card.model.name}.va"
        )

    def probe(elements: str, *cards: Card, copies: float = 1) -> SimulatedProbe:
        named = [replace(each, name=f"part{index}") for index, each in enumerate(cards)]
        texts = [wrapper(c, PurePath(OSDI_NAME)) if files else pure_subcircuit(c) for c in named]
        placed = wrapped(pins, "\n".join(texts), elements, files=files, time_limit=time_limit)
        return SimulatedProbe(ngspice, placed, cards[0].polarity, copies)

    straight, flipped = f"X1 {' '.join(pins)} part0", "X1 s g d b part0"
    in_series = "X1 mid g s b part0\nX2 d g mid b part1"
    n_type, p_type = replace(card, type="nmos"), replace(card, type="pmos")
    return replace(
        specimen,
        form=f"{form} in {ngspice.label}",
        probe=probe(straight, card),
        long=probe(straight, long) if structure.long else None,
        split=(probe(straight, plain), probe(in_series, *pieces)) if pieces else None,
        variants={
            "standard": probe(straight, n_type),
            "Flip_N": probe(flipped, n_type),
            "noFlip_P": probe(straight, p_type),
            "Flip_P": probe(flipped, p_type),
            "m": probe(f"{straight} m={MULTIPLIER * values['m']}", n_type, copies=MULTIPLIER),
        },
    )


def require_osdi(ngspice: Ngspice) -> None:
    NgspiceSimulator(ngspice).require_osdi()


def structure_of(card: Card) -> Structure:
    """What the model declares, and what the shared diffusion parameters add to that."""
    if not card.model.is_mosfet:
        return Structure(unequal_channel="it has no source and drain to exchange")
    Device(card)
    declared = card.model.structure(Values(card.values)) if card.model.structure else Structure()
    unequal = declared.unequal_diffusions or _unequal_diffusions(card.values)
    return replace(declared, unequal_diffusions=unequal)


def _noiseless(card: Card) -> str:
    if not card.values.get("swnoise", 1):
        return "swnoise = 0 switches the noise off"
    return "" if record(card.model).program.of_kind("noise") else "the model has no noise sources"


def _unequal_diffusions(values: Mapping[str, float]) -> str:
    for drain, source in (("cgdo", "cgso"), ("ad", "as"), ("pd", "ps")):
        if max(values.get(drain, -1), -1e-30) != max(values.get(source, -1), -1e-30):
            return f"{drain} and {source} differ"
    from_layout = min(values.get("ad", -1), values.get("pd", -1)) < 0
    if from_layout and values.get("nf", 1) % 2 == 0:
        return "an even nf gives the source one strip more than the drain"
    return ""


def _with(card: Card, settings: Mapping[str, float]) -> Card:
    """A user's model may give one of these names a range, and so a meaning, of its own."""
    declared = card.model.declared
    return card.updated(
        {
            name: value
            for name, value in settings.items()
            if name in declared and declared[name].low <= value <= declared[name].high
        }
    )
