"""`mosforge doctor`."""

import argparse

from ..reference.base.tables import text_table
from ..simulate.simulators.choice import module_runners
from ..simulate.survey import survey
from .options import Commands


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "doctor",
        description="Exits with status 2 unless both forms can be checked.",
    )
    parser.set_defaults(run=run)


def run(_: argparse.Namespace) -> int:
    findings = survey()
    rows = [(f.tool, "ok" if f.works else "MISSING", f.detail) for f in findings.values()]
    print(text_table(("tool", "state", "detail"), rows))
    works = {name: finding.works for name, finding in findings.items()}
    others = " and ".join(findings[name].tool for name in module_runners()[1:] if works[name])
    simulator = "ngspice" if works["osdi"] else others and f"{others} only"
    runs_module = works["openvaf"] and bool(simulator)
    print(f"\nSubcircuits can be generated {'and' if works['ngspice'] else 'but NOT'} checked.")
    if runs_module:
        print(f"Verilog-A can be compiled, and checked in {simulator}.")
    elif works["openvaf"]:
        print("Verilog-A can be compiled but NOT checked.")
    else:
        print("Verilog-A can be written with generate --no-osdi, but NOT compiled or checked.")
    return 0 if works["ngspice"] and runs_module else 2
