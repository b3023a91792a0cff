"""The sizes, voltages and temperatures that a native form covers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from ...reference.base.errors import InputError
from ...reference.base.units import format_number, parse_labelled
from ...reference.cards.card import Card
from ...reference.cards.fitted_range import USUAL_TEMPERATURES
from ...reference.language.arrangement import Arrangement, Side
from ...reference.language.parameters import Values
from ...reference.language.values import Value
from ...reference.physics.arrangements import DIFFUSION_SIZES, uniform
from ...reference.physics.diffusion import DIFFUSION, finger_diffusions
from ...reference.solving.device import Device

__all__ = [
    "CELSIUS",
    "Coverage",
    "Ranges",
    "arrangements_of",
    "coordinates",
    "coverage_of",
    "coverages_of",
    "is_possible",
    "parse_ranges",
    "sized",
]

CELSIUS = USUAL_TEMPERATURES
Ranges = Mapping[str, object]  # like {"l": "0.13u:10u"} or {"l": (0.13e-6, 1e-5)}
_SUPPLY, _TEMP = "supply", "temp"
_OXIDE_FIELD = 5e8  # V/m, at the supply voltage of a usual process
_SHORTEST_GATE = 45  # oxide thicknesses, in a usual process
_LONG_GATE = 10e-6  # m; the longest that is usually measured
_USUAL_SHARES, _LARGEST_SHARE = (0.1, 0.6), 0.8
_NOMINAL_SIZE = 1e-6  # m, of a model that has no w or no l


@dataclass(frozen=True)
class Coverage:
    """`sizes` are the least and the greatest of instance parameters, by their `coordinates`."""

    sizes: Mapping[str, tuple[float, float]]
    supply: float
    celsius: tuple[float, float] = CELSIUS

    def __str__(self) -> str:
        stated = {**self.sizes, **({} if self.celsius == CELSIUS else {_TEMP: self.celsius})}
        spans = (f"{n}={format_number(a)}:{format_number(b)}" for n, (a, b) in stated.items())
        return " ".join([*spans, f"{_SUPPLY}={format_number(self.supply)}"])

    def host(self, card: Card) -> Card:
        """`card`, with any part that its own size lacks and that the range has."""
        shares = {n.removesuffix("/l"): span[0] for n, span in self.sizes.items() if n[-2:] == "/l"}
        lacking = {n: share * card.values["l"] for n, share in shares.items() if not card.values[n]}
        return card.updated(lacking) if lacking else card

    @classmethod
    def parse(cls, text: str) -> "Coverage":
        """The reverse of `str`."""
        spans = {n: tuple(map(float, str(v).split(":"))) for n, v in parse_ranges([text]).items()}
        [supply] = spans.pop(_SUPPLY)
        cold, hot = spans.pop(_TEMP, CELSIUS)
        return cls(
            {name: (least, most) for name, (least, most) in spans.items()}, supply, (cold, hot)
        )


def coordinates(card: Card, instance: Mapping[str, Value] | None = None) -> dict[str, Value]:
    """What the fitted values depend on. Some are ratios, like "w/nf", the width of one finger."""
    p = {**card.values, **(instance or {})}
    found = {}
    for name in (n for n, each in card.model.declared.items() if each.instance):
        over = _divisor(card, name)
        found[f"{name}/{over}" if over else name] = p[name] / p[over] if over else p[name]
    return found


def sized(card: Card, point: Mapping[str, float], **others: float) -> Card:
    """`card` at these `coordinates`, as one finger of one device unless `others` say otherwise."""
    single = {"m": 1, "nf": 1} if _divisor(card, "w") else {"m": 1}
    values = card.values | single | others | {n: v for n, v in point.items() if "/" not in n}
    for name, _, over in (each.partition("/") for each in point if "/" in each):
        values[name] = point[f"{name}/{over}"] * values[over]
    return card.updated({n: v for n, v in values.items() if card.model.declared[n].instance})


def is_possible(card: Card) -> bool:
    try:
        _check(card)
    except InputError:
        return False
    return True


def arrangements_of(card: Card, instance: Mapping[str, Value] | None = None) -> list[Arrangement]:
    """The ways to build `card`, simplest first, with these values of its instance parameters."""
    model, p = card.model, Values({**card.values, **(instance or {})})
    if model.arrangements:
        return list(model.arrangements(p, Values(card.values)))
    width, length = (getattr(p, name, _NOMINAL_SIZE) for name in "wl")
    if not {"w", "nf", *(each.name for each in DIFFUSION)} <= model.declared.keys():
        return uniform(width, length)
    drain, source = (Side(*each) for each in finger_diffusions(p))
    sides = {"drain": drain, "source": source, "followed": DIFFUSION_SIZES}
    return [each._replace(**sides) for each in uniform(width, length)]  # type: ignore[arg-type]


def parse_ranges(words: Iterable[str]) -> dict[str, object]:
    ranges: dict[str, object] = {}
    for word in (word for each in words for word in each.split()):
        name, equals, span = word.partition("=")
        if not equals:
            raise InputError(
                f"--range {word}: write NAME=LEAST:GREATEST, and name cards before --range"
            )
        ranges[name.lower()] = span
    return ranges


def coverages_of(cards: Sequence[Card], ranges: Ranges | None) -> list[Coverage]:
    """Each card takes those of the `ranges` that its model has. One that none has is refused."""
    given = {str(name).lower(): span for name, span in (ranges or {}).items()}
    known = {name for card in cards for name in card.model.declared}
    return [
        coverage_of(card, {n: s for n, s in given.items() if n in card.values or n not in known})
        for card in cards
    ]


def coverage_of(card: Card, ranges: Ranges | None = None) -> Coverage:
    """What `ranges` states, and else the sizes that it was fitted to, or a span about its own."""
    if not card.model.is_mosfet:
        raise InputError(
            f"{card.name}: a native form is made of MOSFETs, so it needs the terminals d g s b, "
            f"but the model {card.model.name} has {' '.join(card.model.terminals)}"
        )
    Device(card)
    given, tox = dict(ranges or {}), card.values.get("tox")
    supply = (
        min(card.model.supply, float(f"{_OXIDE_FIELD * tox:.2g}")) if tox else card.model.supply
    )
    supply = card.supply if "vgs" in card.fitted else supply
    supply = parse_labelled("--range supply", given.pop(_SUPPLY, supply), "V")
    if not 0.2 <= supply <= 100:
        raise InputError(f"--range supply={format_number(supply)} is not from 0.2 to 100 V")
    celsius = _celsius(given.pop(_TEMP, card.temperatures))
    stated = dict(_span(card, name, value) for name, value in given.items())
    card = card.updated({n: span[0] for n, span in stated.items() if not card.values[n]})
    spans = {**_usual_sizes(card, stated), **stated}
    sizes = {"l": spans.pop("l")} if "l" in spans else {}
    for name in arrangements_of(card)[0].shares:
        sizes[f"{name}/l"] = _shares(spans.pop(name, None), card.values[name], sizes["l"])
    sizes |= {f"{n}/nf" if _divisor(card, n) else n: span for n, span in spans.items()}
    for corner in product(*sizes.values()):
        point = dict(zip(sizes, corner, strict=True))
        try:
            _check(sized(card, point))
        except InputError as error:
            where = " ".join(f"{name}={format_number(value)}" for name, value in point.items())
            raise InputError(f"{error}, which fails at {where}; narrow the --range") from None
    return Coverage(sizes, supply, celsius)


def _celsius(given: object) -> tuple[float, float]:
    stated = given.split(":") if isinstance(given, str) else given
    ends = stated if isinstance(stated, Sequence) else []
    found = [parse_labelled("--range temp", end, "degC") for end in ends]
    if len(found) != 2 or not -273 < found[0] < found[1] < 1000:
        raise InputError("--range temp: write COLDEST:HOTTEST, in °C")
    return found[0], found[1]


def _check(card: Card) -> None:
    """The charges have requirements of their own."""
    _ = Device(card).dc(0, 0).cgg


def _divisor(card: Card, name: str) -> str:
    whole = arrangements_of(card)[0]
    return "nf" if name == "w" and "nf" in whole.followed else "l" * (name in whole.shares)


def _shares(
    stated: tuple[float, float] | None, own: float, lengths: tuple[float, float]
) -> tuple[float, float]:
    """Each value that is asked for can go with each length, as far as it fits into that."""
    least, most = stated or (own, own)
    ends = least / lengths[1], most / lengths[0]
    ends = ends if stated else (min(ends[0], _USUAL_SHARES[0]), max(ends[1], _USUAL_SHARES[1]))
    least, most = (float(f"{min(end, _LARGEST_SHARE):.6g}") for end in ends)
    return least, most


def _span(card: Card, name: str, given: object) -> tuple[str, tuple[float, float]]:
    label = f"--range {name}"
    parameter = card.model.parameter(name)
    if not parameter.instance or parameter.integer or parameter.name in ("m", "dtemp"):
        raise InputError(f"{label}: only a size of an instance, such as l or w, can have a range")
    ends = given.split(":") if isinstance(given, str) else given
    ends = ends if isinstance(ends, Sequence) else [ends]
    if len(ends) not in (1, 2):
        raise InputError(f"{label}: write LEAST:GREATEST, or one value")
    try:
        least, greatest = parameter.parse(ends[0]), parameter.parse(ends[-1])
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if parameter.name in arrangements_of(card)[0].followed:
        raise InputError(f"{label}: the native form follows any {parameter.name}; leave it out")
    if not 0 < least <= greatest:
        raise InputError(f"{label}: the least value comes first, and must be above 0")
    return parameter.name, (least, greatest)


def _usual_sizes(card: Card, stated: Mapping[str, object]) -> dict[str, tuple[float, float]]:
    values, spans = card.values, dict[str, tuple[float, float]]()
    known = [name for name in ("l", "w", "api") if name in values and values[name] > 0]
    for name in (n for n in known if card.model.declared[n].instance and n not in stated):
        own = values[name] / (values["nf"] if _divisor(card, name) else 1)
        least, greatest = card.fitted.get(name, (own, own))
        if least < greatest:
            spans[name] = min(least, own), max(greatest, own)
            continue
        if name == "l":
            least = min(own, max(own / 2, _SHORTEST_GATE * values.get("tox", 0)))
            ends = least, max(10 * own, _LONG_GATE)
        else:
            ends = (own / 20, 10 * own) if name == "w" else (own / 2, 20 * own)
        least, greatest = (_possible(card, name, end, own) for end in ends)
        spans[name] = least, greatest
    return spans


def _possible(card: Card, name: str, wanted: float, own: float) -> float:
    """The value nearest to `wanted`, on the way to `own`, with room for its channel."""
    for share in (1, 0.75, 0.5, 0.25):
        value = float(f"{own * (wanted / own) ** share:.3g}")
        tried = (value, 0.8 * value) if value < own else (value,)
        if all(is_possible(sized(card, {}, **{name: each})) for each in tried):
            return value
    return own
