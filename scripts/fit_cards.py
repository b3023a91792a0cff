"""Refit the whole-process cards in netlists/cards, and check the figures of docs/fitting.md."""

import sys
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mosforge
from mosforge.extract.fitting import Fit
from mosforge.extract.fitting.guard import faults, weakest_spots
from mosforge.reference.base.tables import text_table

CARDS = Path(__file__).resolve().parent.parent / "netlists" / "cards"
KINDS = ("on", "subthreshold", "vth", "gm", "gds")
IHP = (
    "DC, leakage, temperature and C-V measurements from the IHP Open PDK (IHP GmbH, Apache-2.0). "
    "The mismatch is that of the PDK's own models. Noise is not fitted."
)
SKY = (
    "DC measurements from skywater-pdk-sky130-raw-data (the SkyWater PDK Authors, Apache-2.0). "
    "Capacitances, temperature and noise are not fitted."
)
Row = tuple[str, float, float]  # what, the measured figure, and its limit


class Family(NamedTuple):
    """`foundry` are the errors of IHP's PSP cards in `KINDS`. The other two are those of mosforge
    0.1.0 on all sizes, and on those held out of its fit."""

    folder: str
    title: str
    foundry: tuple[float, ...] = ()
    released: tuple[float, ...] = ()
    released_unseen: tuple[float, ...] = ()
    median_on: float = 0.0
    mismatch: tuple[str, ...] = ()  # of the threshold and the gain at 1 µm², as the foundry has it


FAMILIES = {
    "sg13g2_lv_pmos": Family(
        "ihp-sg13g2/pmos", "SG13G2 1.2 V pMOS", (0.18, 0.329, 0.0311, 0.088, 0.281),
        (0.097, 0.136, 0.0123, 0.085, 0.199), (0.11, 0.151, 0.0154, 0.0879, 0.152),
        mismatch=("2.2mV", "0.33%"),
    ),
    "sg13g2_hv_nmos": Family(
        "ihp-sg13g2/nmosHV", "SG13G2 3.3 V nMOS", (0.424, 0.619, 0.0668, 0.063, 0.449),
        (0.078, 0.134, 0.0113, 0.058, 0.462), (0.121, 0.165, 0.0184, 0.0653, 0.481),
        mismatch=("7mV", "0.5%"),
    ),
    "sg13g2_lv_nmos": Family(
        "ihp-sg13g2/nmos", "SG13G2 1.2 V nMOS", (0.139, 0.227, 0.0197, 0.081, 0.227),
        (0.144, 0.177, 0.0154, 0.111, 0.169), (0.142, 0.172, 0.0161, 0.111, 0.135),
        mismatch=("3.9mV", "0.5%"),
    ),
    "sky130_nfet_01v8": Family("sky130/nfet_01v8", "SKY130 1.8 V nFET", median_on=0.094),
    "sky130_pfet_01v8": Family("sky130/pfet_01v8", "SKY130 1.8 V pFET", median_on=0.199),
}  # fmt: skip


def refit(data: Path, name: str) -> tuple[list[Row], float]:
    warnings.simplefilter("ignore", mosforge.DataWarning)
    family, start = FAMILIES[name], time.process_time()
    is_ihp = bool(family.foundry)
    fix = {"ldif": 0.34e-6} if is_ihp else {}  # as in the areas that IHP's files state
    fit = mosforge.fit("halo", data / family.folder, fix=fix, holdout=is_ihp)
    seconds = time.process_time() - start
    description = f"The {family.title}. Fitted to {IHP if is_ihp else SKY}"
    card = replace(fit.card, description=description)
    if family.mismatch:
        volts, share = family.mismatch
        card = card.with_mismatch({"vt_halo": volts, "vt_centre": volts, "u0": share})
    replace(fit, card=card).save(CARDS / f"{name}.toml")
    rows = list(_ihp_rows(fit, family) if is_ihp else _sky_rows(fit, family, data))
    rows.append(("kinds of wrong sign far from the data", len(faults(weakest_spots(fit.card))), 0))
    return [*rows, ("free parameters", len(fit.estimates), 100)], seconds


def _ihp_rows(fit: Fit, family: Family) -> Iterator[Row]:
    assert fit.holdout
    nominal, unseen = fit.score.by_temperature[27], fit.holdout.unseen.by_temperature[27]
    for kind, foundry, released, blind in zip(KINDS, *family[2:5], strict=True):
        yield kind, getattr(nominal, kind), min(foundry, released)
        yield f"{kind}, held out", getattr(unseen, kind), min(foundry, blind)
    for kind, limit in (("on", 0.04), ("subthreshold", 0.09), ("gm", 0.05)):
        yield f"aligned {kind}", getattr(nominal, f"aligned_{kind}"), limit
    for temp in (-40, 125):
        yield f"aligned on at {temp} °C", fit.score.by_temperature[temp].aligned_on or np.nan, 0.07
    yield "cgg", nominal.cgg or np.nan, 0.04
    yield from ((kind, error, 0.3) for kind in ("ig", "ib") if (error := getattr(nominal, kind)))


def _sky_rows(fit: Fit, family: Family, data: Path) -> Iterator[Row]:
    """Broken devices count here too, and only the mislabelled modules 26xx do not."""
    files = [path for path in (data / family.folder).glob("*_m1(*") if "(26" not in path.name]
    devices = mosforge.score(fit.card, files, keep_all=True).devices
    yield (
        "median on",
        float(np.median([errors.on or np.nan for _, errors in devices])),
        family.median_on,
    )


def main() -> int:
    data = Path(sys.argv[1])
    if not all((data / family.folder).is_dir() for family in FAMILIES.values()):
        sys.exit("Give the folder of the measurements, as in: make cards DATA=FOLDER")
    missed = 0
    with ProcessPoolExecutor() as pool:
        for name, (rows, seconds) in zip(
            FAMILIES, pool.map(partial(refit, data), FAMILIES), strict=True
        ):
            cells = [
                [what, f"{x:.3g}", f"{most:.3g}", "ok" if x <= most else "MISSED"]
                for what, x, most in rows
            ]
            print(
                text_table([f"{name}, in {seconds:.0f} s", "measured", "limit", ""], cells),
                end="\n\n",
            )
            missed += sum(cell[-1] != "ok" for cell in cells)
    print(f"{missed} figures missed. Now run: make netlists native")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
