"""How the name of a file, a sheet or a folder spells a size, a bias or a temperature."""

import re

from ...reference.base.errors import InputError
from .headings import Vocabulary
from .table import TEMP, Quantity

__all__ = [
    "COMPACT_SIZE",
    "biases_in",
    "capacitance_in_name",
    "is_of_treatment",
    "sizes_in",
    "temperatures_in",
]

COMPACT_SIZE = re.compile(
    r"(?:(?<![a-z])|(?<=\d[unx])|(?<=\d[un][mx])|(?<=\d[un]mx))([wl])g?[=_ ]?(\d+(?:[.,p]\d+)?) ?"
    r"([uµμn])(?:m|(\d+))?(?=x?[wl]\d|[^a-z]|$)",
    re.I,
)
_BY = re.compile(r"(?<![a-z0-9])(\d+(?:[.p]\d+)?)u?_by_(\d+(?:[.p]\d+)?)u?(?![a-z0-9])", re.I)
_LEADS = re.compile(r"(?<![a-z])(?:c?g(dsb|sdb|ds|sd)|cg([gcb]))(?![a-z])", re.I)
_COUNT = re.compile(r"(?<![a-z0-9])(m|nf)(\d+)(?![a-z0-9]|\.\d)", re.I)
_MINUS = r"(?:[-−m]|neg|minus)"
_BIAS = re.compile(
    rf"(?<![a-z])(?P<name>v(?:[dgsb]{{1,2}}|subs?|bulk|body|drain|gate))(?P<gap>[_ ]?)"
    rf"(?:(?P<minus>{_MINUS})|\+)?(?P<digits>(?>\d+(?:[.,pv]\d+)?))(?:[_ ]?(?P<unit>m?v))?"
    r"(?![a-z0-9]|\.\d|[-_ ]?(?:to|\.\.)|-\d+[.p]\d)",
    re.I,
)
_DEGREES = re.compile(
    r"(?<![a-z0-9.])(?<!\d,)(?P<label>(?:temp|t)[_ ]?)?"
    rf"(?P<minus>{_MINUS})?(?P<digits>(?>(?:0|[1-9]\d{{0,2}})(?:[.,p]\d+)?))"
    r"(?:[_ ]?(?P<unit>m?k|kelvin|(?:°|deg ?)c)| ?(?P<bare>c))?(?![a-z0-9]|\.\d)",
    re.I,
)
_HYPHENED = re.compile(r"(?:[a-z0-9]{2}|[a-su-z0-9])(?<!temp)$", re.I)
# 10K is also a resistor and a frequency.
_KILO_BEFORE = re.compile(r"(?<![a-z])(?:r[dgsbl]?|f|freq|load|res)[-_ =]?$", re.I)
_KILO_AFTER = re.compile(r"[-_ ]?(?:hz|ohms?|Ω|cycles?)(?![a-z])", re.I)
_TREATMENT = r"(?:anneal|bak[ei]|sinter|cur[ei]|grow|deposit|oxidi[sz])[a-z]*|rt[ap]|p[md]a|fga"
_DURATION = r"\d+(?:[.p]\d+)?[_ ]?(?:s|secs?|m|mins?|minutes|h|hrs?|hours?)(?![a-z0-9])"
_TREATED_BEFORE = re.compile(
    rf"(?<![a-z])(?:(?:{_TREATMENT})(?:[\W_]*(?:at|in|n2|air|vac|{_DURATION}))*"
    rf"|(?<!\dc[-_ ])(?<![\d.]){_DURATION})[\W_]*$",
    re.I,
)
_TREATED_AFTER = re.compile(rf"[-_ ]*(?:(?:{_TREATMENT})(?![a-z]|[\W_]*\d))", re.I)
_LASTING = re.compile(rf"[-_ ,]*(?:for|x)?[_ ]?{_DURATION}", re.I)
_HOTTEST, _HOTTEST_BARE = 350, 250  # °C


def is_of_treatment(before: str, after: str, is_kelvin: bool = False) -> bool:
    """Whether the temperature between these texts is that of an anneal, as in 150C-15min."""
    treated = _TREATED_BEFORE.search(before[-40:])
    if is_kelvin:  # as a cryostat is set, and an oven is not
        return bool(treated and treated[0][0].isalpha()) or bool(_TREATED_AFTER.match(after))
    return bool(treated or _TREATED_AFTER.match(after) or _LASTING.match(after))


def capacitance_in_name(stem: str) -> Quantity | None:
    """GDS is the gate against drain and source, and GDSB against the body as well."""
    spelt = {"g": "dsb", "c": "ds", "sd": "ds", "sdb": "dsb"}
    lows = {spelt.get(low, low) for low in map("".join, _LEADS.findall(stem.lower()))}
    return Quantity("c", "g", lows.pop()) if len(lows) == 1 else None


def sizes_in(stem: str, words: Vocabulary) -> list[tuple[Quantity, float]]:
    found, sizes = [], list(COMPACT_SIZE.finditer(stem))
    for name, digits, prefix, decimals in (match.groups() for match in sizes):
        quantity = Quantity("size", name.lower())
        number = _decimal(digits) + (f".{decimals}" if decimals else "")
        if number.count(".") < 2:
            found.append((quantity, words.value(quantity, number + prefix.lower())))
    if not sizes and (by := _BY.search(stem)):  # W by L, in microns
        sizes = [by]
        for name, digits in zip("wl", by.groups(), strict=True):
            quantity = Quantity("size", name)
            found.append((quantity, words.value(quantity, _decimal(digits) + "u")))
    position = sizes[-1].end() if sizes else len(stem)
    while count := _COUNT.match(stem, position + 1):
        found.append((Quantity("size", count[1].lower()), float(count[2])))
        position = count.end()
    return found


def biases_in(stem: str, words: Vocabulary) -> list[tuple[Quantity, float]]:
    """A whole number with no unit may count the runs, or be in mV, unless it is 0 or signed."""
    found = []
    for match in _BIAS.finditer(stem):
        digits, is_signed = match["digits"], match["minus"] and match["gap"]
        is_volts = match["unit"] or not digits.isdigit() or digits == "0" or is_signed
        if is_volts and (heading := words.heading(match["name"])):
            text = "-" * bool(match["minus"]) + _decimal(digits) + (match["unit"] or "")
            found.append((heading.quantity, words.value(heading.quantity, text)))
    return found


def temperatures_in(stem: str, words: Vocabulary) -> list[float]:
    found = []
    for match in _DEGREES.finditer(stem):
        before, after = stem[: match.start()], stem[match.end() :]
        unit, number = match["unit"] or match["bare"] or "", _decimal(match["digits"])
        if is_of_treatment(before, after, is_kelvin="k" in unit.lower()):
            continue
        if "k" in unit.lower():
            is_kilo = _KILO_BEFORE.search(before) or _KILO_AFTER.match(after)
            if is_kilo or (unit == "k" and float(number) < 200 and not match["label"]):
                continue
            try:
                temp = words.value(TEMP, number + unit)
            except InputError:
                continue
        elif (sign := _sign(match, before)) and _is_celsius(match):
            temp = sign * float(number)
        else:
            continue
        found += [temp] * (-273.15 < temp <= _HOTTEST)
    return found


def _is_celsius(match: re.Match[str]) -> bool:
    """5C may be a die, and T85 a transistor."""
    digits, label = match["digits"], (match["label"] or "").lower()
    if match["bare"]:
        return bool(label) or len(digits) > 1 or digits == "0"
    return bool(match["unit"]) or ("temp" in label and float(_decimal(digits)) <= _HOTTEST_BARE)


def _sign(match: re.Match[str], before: str) -> int:
    """0 where it is in doubt: in "nmos-40C" the hyphen may be a minus; in "nmos-85C" it is not."""
    if match["minus"] or match["label"] or not before.endswith("-"):
        return -1 if match["minus"] else 1
    number = float(_decimal(match["digits"]))
    return int(20 <= number <= 30 or number > 65) if _HYPHENED.search(before[:-1]) else -1


def _decimal(digits: str) -> str:
    return re.sub("[,pvPV]", ".", digits)
