"""A designer's calculator: W/L from a layout, and the layout for a wanted W/L."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np
from scipy.optimize import brentq

from ...base.arrays import Array
from ...base.errors import InputError, ModelWarning, suggestion
from ...base.units import parse_number
from ...language.parameters import Values
from . import closed_form, conformal, extraction, outline, paper
from .contact import TYPICAL, Contact, least_api, least_stretch, room_for
from .device import MODEL

_DECLARED = MODEL.declared
_PRINTED = 1e-4  # a limit that is typed back as it was printed may fall short by this much


@dataclass(frozen=True)
class Layout:
    """An enclosed transistor as drawn, in metres. The names are those of the device."""

    api: float = _DECLARED["api"].default
    l: float = _DECLARED["l"].default
    sides: float = _DECLARED["sides"].default
    stretch: float = _DECLARED["stretch"].default
    cut: float = _DECLARED["cut"].default
    ldif: float = _DECLARED["ldif"].default
    inner_drain: float = _DECLARED["inner_drain"].default

    def __post_init__(self) -> None:
        for name, given in asdict(self).items():
            object.__setattr__(self, name, _DECLARED[name].parse(given))
        for holds, message in outline.requirements(self.values):
            if not holds:
                raise InputError(message)

    @property
    def values(self) -> Values:
        return Values(asdict(self))

    def aspect_ratio(self, method: str = "exact") -> float:
        """W/L by one of `METHODS`."""
        if method not in METHODS:
            raise InputError(f"there is no method {method!r}; {suggestion(method, METHODS)}")
        return float(METHODS[method](self))

    def holds(self, contact: Contact) -> bool:
        """Whether the inner diffusion has room for the `contact`."""
        return bool(room_for(self.values, contact.size, contact.spacing))

    def report(self) -> dict[str, float]:
        """The layout, its W/L by each method, and the sizes that an instance line takes."""
        inner = outline.outline_of(self.values)
        drain, source = outline.diffusions(self.values, inner)
        ratios = {f"wl_{method}": self.aspect_ratio(method) for method in METHODS}
        sizes = {
            "eq2_excess": ratios["wl_eq2"] / ratios["wl_exact"] - 1,
            "w": ratios["wl_exact"] * self.l,
            "gate_area": inner.ring_area(0, self.l),
            "ad": drain.area,
            "as": source.area,
            "pd": drain.perimeter,
            "ps": source.perimeter,
            "w_extracted": extraction.extracted_width(self.values),
        }
        return {name: float(value) for name, value in (asdict(self) | ratios | sizes).items()}

    def vertices(self, distance: float = 0.0) -> Array:
        """The (x, y) corners, anticlockwise, of the outline `distance` outside the inner one."""
        count = 8 if self.cut else int(self.sides)
        angles = np.pi * (2 * np.arange(count) + 1) / count
        if outline.is_regular(self.values):
            radius = (self.api + distance) / np.cos(np.pi / count)
            return radius * np.column_stack([np.cos(angles), np.sin(angles)])
        y = self.api + distance
        x, cut = y + self.stretch / 2, self.cut + outline.PERIMETER_PER_CUT * distance
        quarter = np.array([[x, y - cut], [x - cut, y]] if self.cut else [[x, y]])
        half = np.vstack([quarter, quarter[::-1] * [-1, 1]])
        return np.vstack([half, -half])


def layout_for(
    aspect_ratio: float | str,
    start: Layout | None = None,
    vary: str = "api",
    method: str = "exact",
    grid: float | str = 0.0,
    contact: Contact | None = None,
) -> Layout:
    """The enclosed layout that has a W/L.

    Args:
        aspect_ratio: The W/L that is wanted.
        start: The layout whose other sizes stay.
        vary: "api" or "stretch".
        method: How W/L is computed, as for `Layout.aspect_ratio`.
        grid: The manufacturing grid to round to, in metres.
        contact: A ring with no room for it is refused. Without one, a doubtful ring gives a
            warning.

    Returns:
        The layout, with its sizes in metres.
    """
    wanted, step, base = parse_number(aspect_ratio), parse_number(grid, "m"), start or Layout()
    if vary not in ("api", "stretch"):
        raise InputError(f"only api or stretch can be varied, not {vary!r}")
    if step < 0:
        raise InputError("the grid must not be negative")
    low, high = _DECLARED[vary].low, _DECLARED[vary].high
    if vary == "api":
        low = max(low, base.cut * (1 + 1e-6))

    def ratio(size: float) -> float:
        return replace(base, **{vary: size}).aspect_ratio(method)

    # The grid applies to vertices, and a centred rectangle moves each by half its stretch.
    step *= 2 if vary == "stretch" else 1
    if contact and (needed := _least_size(base, vary, contact)) > low:
        low = _on_grid(needed, step, needed)
        if wanted < ratio(low) * (1 - _PRINTED):
            raise InputError(
                f"a W/L of {wanted:g} leaves no room for {contact}; at l = {base.l:g}, the least "
                f"is {ratio(low):.5g}, with {vary} = {low:.5g}. For less, use a longer l, or "
                "rings in series"
            )
        wanted = max(wanted, ratio(low))
    least, most = ratio(low), ratio(high)
    if not least <= wanted <= most:
        raise InputError(
            f"no {vary} gives a W/L of {wanted:g}; with the other sizes as they are, "
            f"it runs from {least:.5g} to {most:.5g}"
        )
    size = brentq(lambda size: ratio(size) - wanted, low, high, xtol=1e-18, rtol=1e-9)
    layout = replace(base, **{vary: _on_grid(size, step, low)})
    for doubt in [] if contact else contact_doubts([layout]):
        warnings.warn(f"{doubt}; pass your process's as contact=", ModelWarning, stacklevel=2)
    return layout


def extracted_layout(width: float | str, start: Layout | None = None) -> Layout:
    """The layout for which a layout extractor reports a width.

    Args:
        width: The extractor's W, in metres.
        start: The layout whose other sizes stay.

    Returns:
        `start` with another `api`.
    """
    base, w = start or Layout(), extraction.WIDTH.parse(width)
    api = float(f"{extraction.api_for(base.values, w):.12g}")
    if api < _DECLARED["api"].low or api <= base.cut:
        raise InputError(f"an extracted W of {w:g} is too short to go round a gate of this shape")
    return replace(base, api=api)


def check_contact(layout: Layout, contact: Contact) -> None:
    """Refuse a layout whose inner diffusion has no room for the `contact`."""
    if not layout.holds(contact):
        least = replace(layout, api=_least_size(layout, "api", contact))
        raise InputError(
            f"api = {layout.api:.5g} leaves no room for {contact}; raise it to {least.api:.5g}, "
            f"where W/L is {least.aspect_ratio():.5g}"
        )


def contact_doubts(layouts: Iterable[Layout]) -> list[str]:
    """What to tell someone who has named no contact, if a ring is too small for a typical one."""
    small = [layout.api for layout in layouts if not layout.holds(TYPICAL)]
    if not small:
        return []
    return [f"api = {min(small):.5g} leaves no room for {TYPICAL}, as a 130 nm process has"]


def _least_size(base: Layout, vary: str, contact: Contact) -> float:
    """The least `api` or `stretch` that holds the `contact`, in the five digits that we print."""
    # No stretch makes up for a diffusion that is too narrow.
    if vary == "stretch" and not replace(base, stretch=_DECLARED[vary].high).holds(contact):
        check_contact(base, contact)
    least = least_api if vary == "api" else least_stretch
    size = Decimal(f"{least(base.values, contact.size, contact.spacing):.12g}")
    return float(Context(5, ROUND_CEILING).plus(size))


def _on_grid(size: float, step: float, least: float) -> float:
    if step <= 1e-9 * size:
        return size
    return float(f"{max(round(size / step), math.ceil(least / step - 1e-9)) * step:.12g}")


def _exact(layout: Layout) -> float:
    if outline.is_regular(layout.values):
        return conformal.polygon_aspect_ratio(layout.sides, layout.l, layout.api)
    from .finite_elements import sector_squares

    def quarter(distance: float) -> Array:
        corners = layout.vertices(distance)[: 2 if layout.cut else 1]
        return np.vstack([[corners[0, 0], 0], corners, [0, corners[-1, 1]]])

    return 4 * sector_squares(quarter(0), quarter(layout.l))


def _closed(layout: Layout) -> float:
    return closed_form.aspect_ratio(layout.values, outline.outline_of(layout.values), layout.l)


def _eq2(layout: Layout) -> float:
    inner = outline.outline_of(layout.values)
    return paper.aspect_ratio(inner.corners, layout.l, inner.apothem)


METHODS: dict[str, Callable[[Layout], float]] = {"exact": _exact, "closed": _closed, "eq2": _eq2}
