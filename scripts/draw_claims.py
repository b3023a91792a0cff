"""Draw the picture that opens each model's page: its claim in ngspice, against 2-D simulations."""

import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

import mosforge
from mosforge.plotting.plots import panels
from mosforge.reference.base.arrays import Array
from mosforge.reference.cards.card import Card
from mosforge.simulate.simulators.ngspice.driver import find_ngspice

ROOT = Path(__file__).resolve().parent.parent
FITTED, UNSEEN = ROOT / "docs/example/simulations", ROOT / "tests/data/tcad"
MICRON = 1e-6


def table(*paths: Path) -> Array:
    return np.hstack([np.genfromtxt(path, delimiter=",", names=True) for path in paths])


def curve(rows: Array, swept: str, **held: float) -> Array:
    """The rows of one curve, each bias once."""
    rows = rows[np.all([np.isclose(rows[name], value) for name, value in held.items()], axis=0)]
    return rows[np.unique(rows[swept], return_index=True)[1]]


def slope(x: Array, y: Array) -> tuple[Array, Array]:
    return (x[1:] + x[:-1]) / 2, np.diff(y) / np.diff(x)


def ngspice(card: Card, circuit: str, *commands: str) -> list[dict[str, Array]]:
    """The vectors of each command, for a circuit in which `dut` is the card's Verilog-A."""
    with tempfile.TemporaryDirectory() as name:
        mosforge.generate(card, output=name)
        lines = ["claim", f".include {card.name}.lib", ".options reltol=1e-9 abstol=1e-18"]
        deck = "\n".join([*lines, circuit.replace("dut", card.name), ".end\n"])
        Path(name, "deck.cir").write_text(deck)
        replies = find_ngspice().run(["source deck.cir", *commands], Path(name))
        return [dict(reply.vectors) for reply in replies[1:]]


def swept(card: Card, size: str, sweep: str, vd: float = 0, vg: float = 0) -> dict[str, Array]:
    """The operating-point outputs along one sweep, with `v` for its voltage."""
    circuit = f"vd d 0 {vd}\nvg g 0 {vg}\nx1 d g 0 0 dut_op {size}"
    [found] = ngspice(card, circuit, f"dc {sweep}")
    outputs = {name.removeprefix("x1."): values for name, values in found.items()}
    return outputs | {"v": found[sweep[1]]}


def dots(axes: Axes, x: Array, y: Array, colour: str) -> None:
    axes.plot(x, y, "o", color=colour, ms=4, mfc="none")


def fitted_card(model: str) -> Card:
    return mosforge.load_card(ROOT / "netlists" / "cards" / f"{model}_2d.toml")


def stage_gain(card: Card, size: str, vg: float) -> float:
    """A common-source stage whose load, an inductor, holds the output at 1.7 V in DC alone."""
    circuit = f"vg g 0 dc {vg} ac 1\nvhold h 0 1.7\nlhold h d 1e9\nx1 d g 0 0 dut {size}"
    return float(abs(ngspice(card, circuit, "ac lin 1 1k 1k")[0]["d"][0]))


def draw_elt(gain: Axes, conductance: Axes, capacitance: Axes) -> None:
    card, rows = fitted_card("elt"), table(FITTED / "elt.csv", UNSEEN / "elt_extreme.csv")
    for inner, colour, label in ((1, "C3", "Drain inside"), (0, "C0", "Drain outside")):
        ring = f"api=0.3u sides=1000 inner_drain={inner}"
        own = rows[(rows["api_um"] == 0.3) & (rows["inner_drain"] == inner)]
        for length in np.unique(own["l_um"]):
            transfer = curve(own, "vgs_v", l_um=length, vds_v=1.8)
            output = curve(own, "vds_v", l_um=length, vgs_v=1)
            gm = np.interp(1, *slope(transfer["vgs_v"], transfer["id_a"]))
            dots(gain, length, gm / np.interp(1.7, *slope(output["vds_v"], output["id_a"])), colour)
        lengths = np.geomspace(0.25, 2, 7)
        gains = [stage_gain(card, f"{ring} l={length}u", 1) for length in lengths]
        gain.plot(lengths, gains, color=colour, label=label)
        output = curve(own, "vds_v", l_um=2, vgs_v=1)
        ours = swept(card, f"{ring} l=2u", "vd 0 1.8 0.02", vg=1)
        conductance.plot(ours["v"], 1e6 * ours["gds"], color=colour)
        dots(conductance, *slope(output["vds_v"], 1e6 * output["id_a"]), colour)
        capacitance.plot(ours["v"], 1e15 * ours["cgd"], color=colour)
        dots(capacitance, *slope(output["vds_v"], -1e15 * output["qg_c"]), colour)
    gain.set(title="Gain of a stage, Vgs = 1 V", xlabel="L (µm)", ylabel="Gain (V/V)", yscale="log")
    conductance.set(title="L = 2 µm", xlabel="Vds (V)", ylabel="gds (µS)", yscale="log")
    capacitance.set(title="L = 2 µm", xlabel="Vds (V)", ylabel="Cgd (fF)")


def draw_gcsoi(early: Axes, ionisation: Axes, breakdown: Axes) -> None:
    card, rows = fitted_card("gcsoi"), table(FITTED / "gcsoi.csv")
    for share, colour in ((0, "C0"), (0.25, "C2"), (0.5, "C3")):
        size = f"w=1u l=2u lld={2 * share}u"
        own = curve(rows, "vds_v", l_um=2, lld_over_l=share, temp_c=27, vb_v=0, vgs_v=1.5)
        vds, amperes = own["vds_v"], own["id_a_per_um"]
        ours = swept(card, size, "vd 0.1 4 0.05", vg=1.5)
        early.plot(ours["v"], ours["id"] / ours["gds"], color=colour, label=f"lld/l = {share}")
        between, gds = slope(vds, amperes)
        dots(early, between, np.interp(between, vds, amperes) / gds, colour)
        ionisation.plot(ours["v"], 100 * ours["iii"] / ours["id"], color=colour)
        counts = own["iii_a_per_um"] > 0.01 * amperes
        dots(ionisation, vds[counts], 100 * own["iii_a_per_um"][counts] / amperes[counts], colour)
        ours = swept(card.updated({"swii": 1, "bjt": 10}), size, "vd 0 7 0.02", vg=1.5)
        breakdown.plot(ours["v"], 1e6 * ours["id"], color=colour)
    early.set(title="Early voltage", ylabel="Id/gds (V)", yscale="log")
    ionisation.set(title="Impact ionisation", ylabel="iii/Id (%)", yscale="log", ylim=(0.3, 20))
    breakdown.set(title="Breakdown with bjt = 10 (no data)", ylabel="Id (µA)", ylim=(0, 40))
    for axes in (early, ionisation, breakdown):
        axes.set_xlabel("Vds (V)")


def draw_rseries(resistance: Axes, output: Axes, conductance: Axes) -> None:
    card, rows = fitted_card("rseries"), table(FITTED / "rseries.csv")
    lengths = np.unique(rows["l_um"])

    def extrapolated(currents: list[Array]) -> Array:
        """Vds/Id, along a straight line in L to where the junctions would meet."""
        return np.polyval(np.polyfit(lengths, 0.1 / np.array(currents), 1), 0.16)

    theirs = [curve(rows[rows["vgs_v"] >= 2], "vgs_v", l_um=each, vds_v=0.1) for each in lengths]
    dots(resistance, theirs[0]["vgs_v"], extrapolated([c["id_a_per_um"] for c in theirs]), "C3")
    ours = [swept(card, f"w=1u l={each}u", "vg 2 5 0.1", vd=0.1) for each in lengths]
    resistance.plot(ours[0]["v"], extrapolated([each["id"] for each in ours]), color="C3")
    for index, gate in enumerate((2, 3.5, 5)):
        own = curve(rows, "vds_v", l_um=0.6, vgs_v=gate)
        found, colour = swept(card, "w=1u l=0.6u", "vd 0 5 0.05", vg=gate), f"C{index}"
        output.plot(found["v"], 1e6 * found["id"], color=colour, label=f"Vgs = {gate} V")
        dots(output, own["vds_v"], 1e6 * own["id_a_per_um"], colour)
        conductance.plot(found["v"], 1e6 * found["gds"], color=colour)
        dots(conductance, *slope(own["vds_v"], 1e6 * own["id_a_per_um"]), colour)
    resistance.set(title="Both junctions, extrapolated over L", xlabel="Vgs (V)", ylim=(600, 1000))
    resistance.set_ylabel("Resistance (Ω·µm)")
    output.set(title="L = 0.6 µm", xlabel="Vds (V)", ylabel="Id (µA)")
    conductance.set(title="L = 0.6 µm", xlabel="Vds (V)", ylabel="gds (µS)", yscale="log")


def draw_rsce(threshold: Axes) -> None:
    rows = table(UNSEEN / "rsce_vth.csv")
    for index, (doping, excess, reach) in enumerate(np.unique(rows[["nb_cm3", "a", "ld_um"]])):
        own = curve(rows, "l_um", nb_cm3=doping, a=excess, ld_um=reach)
        card = mosforge.load_card("rsce", nb=doping * 1e6, amp=excess, ld=(reach or 0.1) * MICRON)
        lengths = np.geomspace(own["l_um"].min(), own["l_um"].max(), 20)
        devices = (
            f"v{n} d{n} 0 0.05\nx{n} d{n} g 0 0 dut w=1u l={each}u"
            for n, each in enumerate(lengths)
        )
        [found] = ngspice(card, "\n".join(["vg g 0 0", *devices]), "dc vg 0 1 0.01")
        currents = (np.log(-found[f"v{n}#branch"] * each) for n, each in enumerate(lengths))
        volts = [np.interp(np.log(1e-7), each, found["g"]) for each in currents]
        label = f"A = {excess:g}" + f", Ld = {reach:g} µm" * bool(excess)
        threshold.plot(lengths, volts, color=f"C{index}", label=f"Nb = {doping:g} cm⁻³, {label}")
        dots(threshold, own["l_um"], own["vth_cc_v"], f"C{index}")
    threshold.set(xlabel="L (µm)", ylabel="Vgs at 0.1 µA for each square (V)", xscale="log")


PICTURES: dict[str, tuple[str, int, Callable[..., None]]] = {
    "elt": ("A ring of 0.3 µm inner radius, with either diffusion as the drain", 3, draw_elt),
    "gcsoi": ("A film of 2 µm at Vgs = 1.5 V, uniform and graded", 3, draw_gcsoi),
    "rseries": ("A transistor with graded junctions, for each µm of width", 3, draw_rseries),
    "rsce": ("The threshold rises as the gate gets shorter", 1, draw_rsce),
}


def main() -> None:
    warnings.simplefilter("ignore", mosforge.ModelWarning)
    for model, (title, count, draw) in PICTURES.items():
        figure, grid = panels(title, count)
        draw(*grid)
        data = Line2D(
            [], [], color="k", marker="o", ms=4, mfc="none", ls="", label="2-D simulation"
        )
        ours = Line2D([], [], color="k", label="The card in ngspice")
        named = [line for axes in grid for line in axes.get_legend_handles_labels()[0]]
        figure.legend(handles=[data, ours, *named], loc="outside lower center", ncols=2 * count)
        figure.savefig(ROOT / "docs" / "pictures" / f"{model}_claim.png", dpi=110)
        print(f"wrote docs/pictures/{model}_claim.png")


if __name__ == "__main__":
    main()
