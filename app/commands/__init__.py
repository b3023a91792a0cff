"""The commands. Only the module of the one that runs is imported, so `--help` answers at once."""

__all__ = ["COMMANDS"]

# Each command's module, whose `register` adds its arguments, and its line in the help.
COMMANDS = {
    "generate": ("generate", "write Verilog-A, OSDI and SPICE files for cards"),
    "validate": (
        "validate",
        "run the generated forms in a simulator and compare them with the reference",
    ),
    "check": ("check", "run the Coalition's variants and the benchmark tests on a card"),
    "fit": ("fit", "fit one card to measurements of any number of devices"),
    "score": ("fit", "state a card's errors against measurements"),
    "list": ("catalogue", "list the built-in and installed models"),
    "show": ("catalogue", "show a model's parameters, or a starter card"),
    "sweep": ("sweep", "evaluate a card or a foreign device over biases, as CSV or a plot"),
    "doctor": (
        "doctor",
        "report which tools were found, what they can do, and how to get the rest",
    ),
    "figures": ("figures", "redraw the papers' model figures"),
    "corners": ("corners", "make tt, ff, ss, fs and sf for an nMOS and a pMOS, in one file"),
    "diff": ("diff", "compare two devices, ours or foreign, by their curves"),
    "elt": ("elt", "size enclosed-layout transistors, and wrap a PDK's"),
    "halo": ("halo", "gm of a halo device: its peakiness and its spread"),
    "lookup": ("lookup", "write gm/Id tables or charts"),
    "montecarlo": (
        "montecarlo",
        "the spread of the reference over random draws of a card's process and mismatch",
    ),
    "read": ("read", "show what is understood of measurement files"),
    "rsce": ("rsce", "threshold against length, and the doping behind it"),
    "rseries": ("rseries", "series resistance: from the process, and its cost"),
    "snapshot": ("snapshot", "store a device's curves, for diff to compare with later"),
    "symbols": ("symbols", "write xschem and KiCad symbols for cards"),
    "threshold": ("threshold", "threshold voltages of measured devices"),
}
