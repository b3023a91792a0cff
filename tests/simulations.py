"""The project's 2-D device simulations, and a card's errors against them.

The errors are those that docs/fitting.md defines, and share no code with the fit's own scores.
"""

import numpy as np

import mosforge
from support import ROOT

# For each model: the rows of each of a device's curves, the least Vgs that counts, and the least
# Vds that is in saturation.
LAYOUTS = {
    "elt": ([19, 19, 19, 19, 19], 0.6, 1.2),
    "gcsoi": ([27, 27, 21, 21, 21], 1.1, 2.0),
    "rseries": ([25, 21, 21, 21, 21], 1.0, 3.5),
}


def fitted_table(model):
    return ROOT / f"docs/example/simulations/{model}.csv"


def other_table(model, kind="unseen"):
    return ROOT / f"tests/data/tcad/{model}_{kind}.csv"


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def devices(card, path):
    """For each device, its curves as pairs of the table's rows and the card's operating points."""
    counts = LAYOUTS[card.model.name][0]
    for rows in np.genfromtxt(path, delimiter=",", names=True).reshape(-1, sum(counts)):
        first = dict(zip(rows.dtype.names, rows[0], strict=True))
        size = {"l": 1e-6 * first["l_um"]} | {
            name: first[name] for name in ("sides", "inner_drain") if name in first
        }
        size |= {"api": 1e-6 * first["api_um"]} if "api_um" in first else {"w": 1e-6}
        size |= {"lld": size["l"] * first["lld_over_l"]} if "lld_over_l" in first else {}
        device, vb, temp = (
            mosforge.load(card, **size),
            first.get("vb_v", 0),
            first.get("temp_c", 27),
        )
        curves = np.split(rows, np.cumsum(counts)[:-1])
        yield [(c, device.dc(c["vds_v"], c["vgs_v"], 0, vb, temp)) for c in curves]


def column(rows, start):
    return next((rows[name] for name in rows.dtype.names if name.startswith(start)), None)


def errors(card, path):
    """Every single error, by kind."""
    _, least_vgs, least_vds = LAYOUTS[card.model.name]
    found = {kind: [] for kind in ("id", "gm", "gds", "cgg", "cgd", "iii")}
    for curves in devices(card, path):
        largest = None
        for rows, op in curves:
            vd, vg, amperes = rows["vds_v"], rows["vgs_v"], column(rows, "id_")
            is_on, is_transfer = (vd > 0) & (vg > least_vgs - 1e-9), np.ptp(vg) > 0
            found["id"] += list(op.id[is_on] / amperes[is_on] - 1)
            steps = np.diff(vg if is_transfer else vd)
            if is_transfer:
                excess = np.diff(op.id - amperes) / steps / max(np.diff(amperes) / steps)
                found["gm"] += list(excess[is_on[1:]])
            else:
                ratios = (op.id[3:] - op.id[:-3]) / (amperes[3:] - amperes[:-3])
                found["gds"] += list(np.log10(ratios[vd[:-3] > least_vds - 1e-9]))
            if (charge := column(rows, "qg_")) is not None:
                largest = largest or max(np.diff(charge) / steps)
                excess = np.diff(op.qg - charge) / steps / largest
                found["cgg" if is_transfer else "cgd"] += list(excess)
            if (pairs := column(rows, "iii_")) is not None and rows["temp_c"][0] == 27:
                counts = (vd > 0) & (pairs > 0.01 * amperes)
                found["iii"] += list(np.log10(op.iii[counts] / pairs[counts]))
    return {kind: np.array(each) for kind, each in found.items() if each}
