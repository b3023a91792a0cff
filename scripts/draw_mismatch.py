"""Draw docs/pictures/halo_mismatch.png: the mismatch of a halo device in ngspice, by length."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import mosforge
from mosforge.plotting.plots import image_bytes, panels
from mosforge.reference.base.arrays import Array
from mosforge.reference.solving.sampling import propagated
from mosforge.simulate.simulators.ngspice.driver import find_ngspice

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "pictures" / "halo_mismatch.png"
SIGMA, WIDTH, DRAIN = 4e-3, 10e-6, 0.05
CARD = mosforge.load_card("halo", w=WIDTH).with_mismatch({"vt_halo": SIGMA, "vt_centre": SIGMA})
GATES = {"Near threshold": 0.42, "Strong inversion": 2.5}


def simulated(lengths: Sequence[float], count: int) -> Array:
    """σ(Id)/gm among `count` instances in one deck, by gate voltage and length."""
    lines = ["mismatch", ".lib halo.lib.corners mismatch", "vg g 0 0", f"vd d 0 {DRAIN}"]
    for index, length in enumerate(np.repeat(lengths, count)):
        lines += [f"v{index} d d{index} 0", f"x{index} d{index} g 0 0 halo l={length}"]
    commands = ["source deck.cir", "setseed 1", "reset"]
    commands += [line for volts in GATES.values() for line in (f"alter vg {volts}", "op")]
    with tempfile.TemporaryDirectory() as folder:
        mosforge.generate(CARD, output=folder)
        Path(folder, "deck.cir").write_text("\n".join([*lines, ".options reltol=1e-6", ".end", ""]))
        replies = find_ngspice().run(commands, Path(folder))[4::2]
    amperes = [[r.vectors[f"v{i}#branch"] for i in range(count * len(lengths))] for r in replies]
    spread = np.reshape(amperes, (len(GATES), len(lengths), count)).std(axis=2, ddof=1)
    return spread / _gm(lengths)


def predicted(lengths: Sequence[float]) -> Array:
    """The same by propagation of variance."""
    gates = list(GATES.values())
    rows = [propagated(CARD.updated({"l": l}), lambda d: d.dc(DRAIN, gates).id) for l in lengths]
    return np.transpose([np.linalg.norm([*row.values()], axis=0) for row in rows]) / _gm(lengths)


def _gm(lengths: Sequence[float]) -> Array:
    return np.transpose([mosforge.load(CARD, l=l).dc(DRAIN, [*GATES.values()]).gm for l in lengths])


def main() -> None:
    few, many = np.geomspace(0.16e-6, 20e-6, 8).round(9), np.geomspace(0.16e-6, 20e-6, 40)
    title = "Mismatch of a halo device, W = 10 µm, with 4 mV at 1 µm² in every section"
    figure, [axes] = panels(title, 1, "L (µm)", "σ(Id)/gm (mV)")
    curves = zip(GATES, simulated(list(few), 300), predicted(list(many)), strict=True)
    for name, points, line in curves:
        [drawn] = axes.loglog(1e6 * many, 1e3 * line, label=f"{name}, propagation of variance")
        axes.plot(1e6 * few, 1e3 * points, "o", color=drawn.get_color(), label=f"{name}, ngspice")
    axes.plot(1e6 * many, 1e3 * SIGMA / np.sqrt(1e12 * WIDTH * many), "k--", label="The area law")
    axes.set_yticks([0.3, 0.5, 1, 2, 3, 5], minor=False)
    axes.set_yticks([], minor=True)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(fontsize="small")
    PICTURE.write_bytes(image_bytes(figure, ".png"))


if __name__ == "__main__":
    main()
