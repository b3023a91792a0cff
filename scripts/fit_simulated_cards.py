"""Refit the cards in netlists/cards that follow the project's 2-D device simulations."""

import warnings
from dataclasses import replace
from pathlib import Path

import mosforge

ROOT = Path(__file__).resolve().parent.parent
# For each model: the device, and the size that an instance has unless it states another.
DEVICES: dict[str, tuple[str, dict[str, float]]] = {
    # The simulated rings are circles. For the card's square, W/L has to be the exact one.
    "elt": ("An enclosed 1.8 V nMOS", {"l": 0.5e-6, "api": 0.5e-6, "sides": 4, "swexact": 1}),
    "gcsoi": ("A graded-channel SOI nMOS", {"l": 2e-6, "lld": 1e-6}),
    "rseries": ("A 5 V nMOS with graded junctions", {}),
}


def main() -> None:
    warnings.simplefilter("ignore", mosforge.DataWarning)
    for model, (title, size) in DEVICES.items():
        fit = mosforge.fit(model, ROOT / "docs" / "example" / "simulations" / f"{model}.csv")
        description = f"{title}. Fitted to mosforge's own 2-D device simulations, not to silicon."
        card = replace(fit.card.updated(size), description=description)
        replace(fit, card=card).save(ROOT / "netlists" / "cards" / f"{model}_2d.toml")
        print(f"wrote netlists/cards/{model}_2d.toml", *fit.notes, sep="\n  ")


if __name__ == "__main__":
    main()
