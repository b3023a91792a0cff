"""The figures of López et al., and plots of the calculator's results.

The paper names neither its process nor its biases, so these use the default card.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import BoxStyle, FancyBboxPatch, Rectangle

from ...reference.base.arrays import Array
from ...reference.cards.card_file import find_card
from ...reference.language.parameters import Values
from ...reference.models.elt import paper
from ...reference.models.elt.calculator import Layout, layout_for
from ...reference.models.elt.contact import TYPICAL, Contact
from ...reference.models.elt.device import depletion, zero_bias_threshold
from ...reference.models.elt.roll_off import roll_off_table
from ...reference.physics import silicon
from ...reference.solving.device import Device
from ..plots import panels

__all__ = [
    "FIGURES",
    "aspect_ratio",
    "drain_conductance",
    "layout_figure",
    "layouts",
    "output_curves",
    "ratio_figure",
    "roll_off",
    "roll_off_figure",
    "transconductance",
]

_SUPPLY = 1.8
_GATE_VOLTAGES = (0.9, 1.2, 1.5, 1.8)


def layout_figure(layouts: Sequence[Layout], contact: Contact | None = None) -> Figure:
    """Each layout to scale, with the `contact` and the space that it needs."""
    figure, row = panels("", len(layouts), "x (µm)", "y (µm)")
    for axes, layout in zip(row, layouts, strict=True):
        inner, outer = ("drain", "source") if layout.inner_drain else ("source", "drain")
        for distance, colour, label in (
            (layout.l + layout.ldif, "#b8dcb0", outer),
            (layout.l, "#d9534f", "gate"),
            (0.0, "#9cc3e6", inner),
        ):
            axes.fill(*(1e6 * layout.vertices(distance).T), fc=colour, ec="black", label=label)
        if contact and contact.size:
            _draw_contact(axes, contact)
        axes.set_aspect("equal", adjustable="datalim")
        axes.grid(False)
        axes.set_title(f"W/L {layout.aspect_ratio():.4g}; eq. 2: {layout.aspect_ratio('eq2'):.4g}")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _draw_contact(axes: Axes, contact: Contact) -> None:
    side, spacing = 1e6 * contact.size, 1e6 * contact.spacing
    square = (-side / 2, -side / 2), side, side
    axes.add_patch(Rectangle(*square, fc="black", label="contact"))
    around = BoxStyle("round", pad=spacing)
    axes.add_patch(FancyBboxPatch(*square, around, fill=False, ls=":", label="its spacing"))


def ratio_figure(layouts: Sequence[Layout]) -> Figure:
    """The exact W/L and the error of each formula, with a curve for each shape."""
    figure, row = panels("", 3, "L / api", "error (%)")
    shapes: dict[str, list[tuple[float, ...]]] = {}
    for layout in layouts:
        label = f"{layout.sides:g} sides"
        if layout.stretch or layout.cut:
            label = f"stretch {layout.stretch * 1e6:.3g} µm, cut {layout.cut * 1e6:.3g} µm"
        exact = layout.aspect_ratio()
        errors = (100 * (layout.aspect_ratio(method) / exact - 1) for method in ("eq2", "closed"))
        shapes.setdefault(label, []).append((layout.l / layout.api, exact, *errors))
    for label, rows in shapes.items():
        x, *columns = np.array(sorted(rows)).T
        for axes, y in zip(row, columns, strict=True):
            axes.semilogx(x, y, label=label, marker="o" if len(x) < 20 else None)
    row[0].set(title="Laplace's equation", ylabel="W/L", yscale="log")
    row[1].set_title("Eq. 2")
    row[2].set_title("Closed form")
    row[0].legend(fontsize="small")
    return figure


def roll_off_figure(table: Mapping[str, Array]) -> Figure:
    """A table from `roll_off_table`."""
    figure, [axes] = panels("", 1, "L (µm)", "threshold shift (mV)")
    order = np.argsort(table["l"])
    for name, label in (("enclosed", "enclosed, eq. 8"), ("straight", "straight, after Yau")):
        x, y = 1e6 * table["l"][order], 1e3 * table[name][order]
        axes.semilogx(x, y, label=label, marker="o" if len(x) < 20 else None)
    axes.legend()
    return figure


def layouts() -> Figure:
    """Fig. 1, and the other shapes."""
    return layout_figure([Layout(), Layout(sides=8), Layout(stretch=1e-6, cut=0.15e-6)], TYPICAL)


def aspect_ratio() -> Figure:
    lengths = np.geomspace(1e-8, 1e-4, 121)
    return ratio_figure([Layout(1e-6, l, sides) for sides in (3, 4, 6, 8) for l in lengths])


def roll_off() -> Figure:
    """Fig. 3."""
    return roll_off_figure(roll_off_table(find_card("elt"), np.geomspace(0.18e-6, 10e-6, 80)))


def output_curves() -> Figure:
    """Fig. 4. The device supplies the channel shortening, which the paper takes from TCAD."""
    figure, row = panels("", 3, "VDS (V)", "ID (mA)")
    vds = np.linspace(0, _SUPPLY, 91)
    for axes, ratio in zip(row, (15, 20, 30), strict=True):
        device = Device(find_card("elt").updated({"api": layout_for(ratio, method="eq2").api}))
        for vgs in _GATE_VOLTAGES:
            axes.plot(vds, 1e3 * device.dc(vd=vds, vg=vgs).id, label=f"VGS = {vgs} V")
        axes.set_title(f"W/L = {ratio} by eq. 2, L = 0.2 µm")
        axes.sharey(row[0])
    row[0].legend()
    return figure


def transconductance() -> Figure:
    """Fig. 5."""
    figure, [axes] = panels("", 1, "VGS (V)", "gm (mS)")
    gain, threshold, vw, phi_f, vgx = _paper_device()
    vgs = np.linspace(0, _SUPPLY, 181)
    for vds in (0.05, 0.1, 0.2, 0.4):
        linear = vgs[vgs > threshold]
        linear = linear[paper.saturation_voltage(linear - threshold, vw, phi_f) >= vds]
        gm = paper.transconductance(gain, linear - threshold, vds, vw, phi_f, vgx)
        device = Device(find_card("elt")).dc(vd=vds, vg=vgs).gm
        _compare(axes, (linear, gm), (vgs, device), f"VDS = {vds} V")
    axes.set_title("Eq. 3 (solid) and the device (dotted)")
    axes.legend(fontsize="small")
    return figure


def drain_conductance() -> Figure:
    """Fig. 6."""
    figure, [axes] = panels("", 1, "VDS (V)", "gd (mS)")
    low_field_gain, threshold, vw, phi_f, vgx = _paper_device()
    vds = np.linspace(0, _SUPPLY, 181)
    for vgs in _GATE_VOLTAGES:
        linear = np.linspace(0, paper.saturation_voltage(vgs - threshold, vw, phi_f))
        gain = paper.effective_mobility(low_field_gain, vgs - threshold, vgx)
        gd = paper.drain_conductance(gain, vgs - threshold, linear, vw, phi_f)
        device = Device(find_card("elt")).dc(vd=vds, vg=vgs).gds
        _compare(axes, (linear, gd), (vds, device), f"VGS = {vgs} V")
    axes.set_title("Eq. 4 (solid) and the device (dotted)")
    axes.legend()
    return figure


def _paper_device() -> tuple[float, float, float, float, float]:
    """(W/L)·µ0·Cox, VT, VW, φF and Vgx of the default card."""
    p = Values(find_card("elt").values)
    cox = silicon.oxide_capacitance(p.tox)
    phi_f, _, vw = depletion(p)
    threshold = zero_bias_threshold(p, p.l, silicon.body_factor(p.na, cox))
    gain = paper.aspect_ratio(p.sides, p.l, p.api) * p.u0 * cox
    return gain, threshold, vw, phi_f, paper.roughness_theta(p.u0, cox, p.ksr) ** -0.5


def _compare(
    axes: Axes, equation: tuple[Array, Array], device: tuple[Array, Array], label: str
) -> None:
    [line] = axes.plot(equation[0], 1e3 * equation[1], label=label)
    axes.plot(device[0], 1e3 * device[1], ":", color=line.get_color())


FIGURES = {
    "fig1_layouts": layouts,
    "fig3_roll_off": roll_off,
    "fig4_output_curves": output_curves,
    "fig5_transconductance": transconductance,
    "fig6_drain_conductance": drain_conductance,
    "aspect_ratio": aspect_ratio,
}
