"""Draw the README's picture: silicon against a fitted card, and ngspice against the reference.

The measurements are IHP's and are not part of the project; MOSFORGE_DATA names their folder.
"""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import mosforge
from mosforge.extract.measured.sweep import Sweep
from mosforge.extract.readers import read_measurements
from mosforge.reference.base.arrays import Array
from mosforge.simulate.simulators.ngspice.driver import find_ngspice
from mosforge.validate.comparison.compare import TOLERANCES

ROOT = Path(__file__).resolve().parent.parent
CARD = ROOT / "netlists" / "cards" / "sg13g2_nmos.toml"
PICTURE = ROOT / "docs" / "pictures" / "overview.png"
CREDIT = "Measurements: SG13G2 nMOS, W = 10 µm, 27 °C, from the IHP Open PDK (IHP GmbH, Apache-2.0)"

WIDTH, LENGTHS = 10e-6, (0.13e-6, 1.2e-6, 10e-6)
VDS = 1.2
GATE_START, GATE_STOP, GATE_STEP = -0.2, 1.35, 0.025
FORMS = {"lib": ("Verilog-A", "o", "C3"), "sub": ("SPICE subcircuit", "x", "C4")}


def curves(sweeps: Sequence[Sweep], length: float, swept: str, **held: float) -> list[Sweep]:
    """The sweeps of one device in which the terminals in `held` are at those voltages."""
    return [
        sweep
        for sweep in sweeps
        if sweep.swept == swept
        and np.isclose(sweep.geometry["l"], length, atol=0)
        and all(np.allclose(sweep.voltages[name], volts) for name, volts in held.items())
    ]


def reference(length: float, vd: Array | float, vg: Array | float) -> Array:
    return mosforge.load(CARD, w=WIDTH, l=length).dc(vd=vd, vg=vg).id


def simulated(folder: Path, ending: str, length: float) -> tuple[Array, Array]:
    """The gate voltages and drain currents of a transfer curve in ngspice."""
    deck = [
        "A transfer curve",
        f".include {CARD.stem}.{ending}",
        ".options reltol=1e-9 abstol=1e-15 vntol=1e-12",
        f"vd d 0 {VDS}",
        "vg g 0 0",
        f"x1 d g 0 0 {CARD.stem} w={WIDTH} l={length}",
        ".end\n",
    ]
    (folder / "deck.cir").write_text("\n".join(deck))
    commands = ["source deck.cir", f"dc vg {GATE_START} {GATE_STOP} {GATE_STEP}"]
    vectors = find_ngspice().run(commands, folder)[-1].vectors
    return vectors["g"], -vectors["vd#branch"]


def draw_transfer(axes: Axes, sweeps: Sequence[Sweep]) -> None:
    vg = np.linspace(GATE_START, GATE_STOP, 200)
    for index, length in enumerate(LENGTHS):
        (sweep,) = curves(sweeps, length, "g", d=VDS, b=0)
        axes.plot(sweep.voltages["g"], sweep.values, "o", color=f"C{index}", ms=4, mfc="none")
        label = f"L = {length * 1e6:g} µm"
        axes.plot(vg, reference(length, VDS, vg), color=f"C{index}", label=label)
    axes.set(title=f"Silicon and one fitted card, Vds = {VDS} V", xlabel="Vgs (V)", ylabel="Id (A)")
    axes.set(yscale="log", xlim=(GATE_START, GATE_STOP + 0.05), ylim=(1e-11, 2e-2))
    measured = Line2D([], [], color="k", marker="o", ms=4, mfc="none", ls="", label="Measured")
    card = Line2D([], [], color="k", label="Card")
    axes.legend(handles=[measured, card, *axes.get_legend_handles_labels()[0]], loc="lower right")


def draw_output(axes: Axes, sweeps: Sequence[Sweep]) -> None:
    length = LENGTHS[0]
    for sweep in curves(sweeps, length, "d", b=0):
        if "~dc_idvd~" not in sweep.origin:  # the other files crowd around the threshold
            continue
        vg, vd = float(sweep.voltages["g"][0]), np.linspace(0, sweep.voltages["d"].max(), 200)
        axes.plot(sweep.voltages["d"], 1e3 * sweep.values, "o", color="C0", ms=4, mfc="none")
        card = 1e3 * reference(length, vd, vg)
        axes.plot(vd, card, color="C0")
        end = (vd[-1], max(card[-1], 1e3 * sweep.values[-1]))
        axes.annotate(f"Vgs = {vg:.2f} V", end, (0, 5), textcoords="offset points", ha="right")
    axes.set(title=f"The same card, L = {length * 1e6:g} µm", xlabel="Vds (V)", ylabel="Id (mA)")
    axes.margins(x=0.02, y=0.08)
    axes.set_ylim(bottom=0)


def draw_errors(axes: Axes) -> None:
    with tempfile.TemporaryDirectory() as name:
        mosforge.generate(CARD, output=name)
        for ending, (label, marker, colour) in FORMS.items():
            runs = [(length, *simulated(Path(name), ending, length)) for length in LENGTHS]
            errors = np.abs([current / reference(l, VDS, vg) - 1 for l, vg, current in runs])
            worst = errors.max(axis=0)
            axes.plot(runs[0][1], worst, marker, color=colour, ms=4, mfc="none", label=label)
    axes.axhline(TOLERANCES["dc"], color="k", ls="--", lw=1)
    axes.text(GATE_STOP, TOLERANCES["dc"] / 1.5, "Tolerance", ha="right", va="top")
    axes.set(title=f"{find_ngspice().label} against the reference", xlabel="Vgs (V)")
    axes.set(ylabel="Relative error in Id, worst of 3 lengths", yscale="log")
    axes.set(xlim=(GATE_START, GATE_STOP + 0.05), ylim=(1e-16, 1e-3))
    axes.legend(loc="upper center", ncols=2, columnspacing=1, handletextpad=0.2)


def main() -> int:
    if not os.environ.get("MOSFORGE_DATA"):
        print(f"MOSFORGE_DATA is not set, so {PICTURE.relative_to(ROOT)} is left as it is.")
        return 0
    sweeps = read_measurements(Path(os.environ["MOSFORGE_DATA"], "ihp-sg13g2-nmos", "dc")).sweeps
    figure = Figure(figsize=(12.5, 4.2), layout="constrained")
    transfer, output, errors = figure.subplots(1, 3, gridspec_kw={"wspace": 0.06})
    draw_transfer(transfer, sweeps)
    draw_output(output, sweeps)
    draw_errors(errors)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.supxlabel(CREDIT, fontsize="medium", color="0.35")
    figure.savefig(PICTURE, dpi=110)
    print(f"wrote {PICTURE.relative_to(ROOT)}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except mosforge.MosforgeError as error:
        sys.exit(f"{PICTURE.name} was not drawn: {error}")
