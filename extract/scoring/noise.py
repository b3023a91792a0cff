"""The errors of a card's noise against measured spectra."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from ...reference.base.arrays import Array
from ...reference.base.errors import InputError
from ...reference.cards.card import Card
from ...simulate.foreign.device import device_of
from ..measured.grouping import grouped
from ..measured.spectrum import Spectrum

__all__ = [
    "BINS_PER_DECADE",
    "NoiseScore",
    "binned",
    "check_spectra",
    "modelled_noise",
    "score_noise",
]

BINS_PER_DECADE = 8


@dataclass(frozen=True)
class NoiseScore:
    """`errors` are RMS values in decades, for each spectrum; `overall` is that of all."""

    spectra: Sequence[Spectrum]
    modelled: list[Array]
    errors: list[float]
    overall: float


def score_noise(card: Card, spectra: Sequence[Spectrum]) -> NoiseScore:
    """The errors are those of medians over a third of a decade, which ignore spurs."""
    check_spectra(card, spectra)
    smooth = [binned(each) for each in spectra]
    decades = [
        np.log10(model / each.density)
        for each, model in zip(smooth, modelled_noise(card, smooth), strict=True)
    ]
    decades = [median_filter(each, 3, mode="mirror") for each in decades]
    errors = [float(np.sqrt(np.mean(each**2))) for each in (*decades, np.hstack(decades))]
    return NoiseScore(spectra, modelled_noise(card, spectra), errors[:-1], errors[-1])


def binned(spectrum: Spectrum) -> Spectrum:
    """So that each decade counts alike, though an analyser spaces its frequencies evenly."""
    hertz = spectrum.hertz
    bins = np.floor(BINS_PER_DECADE * np.log10(hertz) + 1e-6)
    rows = [bins == each for each in np.unique(bins)]
    medians = {
        name: np.exp([np.median(np.log(values[own])) for own in rows])
        for name, values in (("hertz", hertz), ("density", spectrum.density))
    }
    return replace(spectrum, hertz=medians["hertz"], density=medians["density"])


def modelled_noise(card: Card, spectra: Sequence[Spectrum]) -> list[Array]:
    found: dict[Spectrum, Array] = {}
    for size, own in grouped(spectra, lambda each: tuple(each.geometry.items())).items():
        try:
            device = device_of(card.updated(dict(size)))
        except InputError as error:
            raise InputError(f"{own[0].origin}: {error}") from None
        counts = [each.hertz.size for each in own]
        bias = {f"v{t}": np.repeat([each.voltages[t] for each in own], counts) for t in "dgsb"}
        bias["temp"] = np.repeat([each.temp for each in own], counts)
        hertz = np.hstack([each.hertz for each in own])
        density = device.noise(hertz, **bias).sid
        if np.any(at_gate := np.repeat([each.at_gate for each in own], counts)):
            density /= np.where(
                at_gate, np.abs(device.ac(hertz, **bias)["d", "g"]) ** 2 + 1e-100, 1
            )
        found |= zip(
            own, np.split(np.maximum(density, 1e-100), np.cumsum(counts)[:-1]), strict=True
        )
    return [found[each] for each in spectra]


def check_spectra(card: Card, spectra: Sequence[Spectrum]) -> None:
    for each in spectra:
        if each.polarity != card.polarity:
            raise InputError(
                f"{each.origin}: is of {card.mirrored().type}, but the card is {card.type}; give "
                "the files of one type at a time, or correct the type with --type"
            )
        if each.at_gate and each.voltages["d"] == each.voltages["s"]:
            raise InputError(f"{each.origin}: Svg has no meaning at a Vds of 0; is Vd right?")
