"""Decks that reproduce a failed run, made where it ran."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ...simulate.benches.measuring import Measured, PlanRun
from ...simulate.benches.plan import Plan
from ...simulate.simulators.process import Deck
from ...simulate.simulators.requests import Probe
from .compare import TOLERANCES, Comparison
from .netlists import INCLUDE_NAME, OSDI_NAME, Subject
from .outcome import WHOLE_RUN

__all__ = ["device_files", "of_error", "of_mismatches", "with_device"]


def device_files(subject: Subject, osdi: bytes) -> dict[str, bytes]:
    """What every deck needs beside it."""
    files = {INCLUDE_NAME: subject.netlist.encode(), subject.module_name: subject.module.encode()}
    files[OSDI_NAME] = osdi
    if subject.dialect and subject.dialect.ngspice_mode:
        files[".spiceinit"] = f"set ngbehavior={subject.dialect.ngspice_mode}\n".encode()
    return {name: data for name, data in files.items() if data or name == INCLUDE_NAME}


def of_error(subject: Subject, osdi: bytes, tried: Deck | None) -> dict[str, Deck]:
    """What the simulator was given or, if it was never reached, what the compiler was."""
    compiling = [] if osdi else [f"openvaf-r {subject.module_name} -o {OSDI_NAME}"]
    return {WHOLE_RUN: with_device(tried or Deck(compiling, {}), subject, osdi)}


def of_mismatches(
    subject: Subject,
    osdi: bytes,
    plan: Plan,
    measured: Measured,
    comparisons: Mapping[str, Comparison],
    bench_for: Callable[[Plan], PlanRun],
) -> dict[str, Deck]:
    """A deck for the worst point of each analysis that may fail."""
    decks = {}
    for analysis, found in comparisons.items():
        if not found.worst <= TOLERANCES[analysis] or (analysis == "dc" and not found.points):
            narrowed, probe = _worst_point(plan, measured, analysis, found)
            decks[analysis] = with_device(bench_for(narrowed).probe(probe), subject, osdi)
    return decks


def with_device(deck: Deck, subject: Subject, osdi: bytes) -> Deck:
    return Deck(deck.commands, {**deck.files, **device_files(subject, osdi)})


def _worst_point(
    plan: Plan, measured: Measured, analysis: str, found: Comparison
) -> tuple[Plan, Probe]:
    instance, *at = found.at
    plan, terminals = replace(plan, instances=[plan.instances[instance]]), plan.card.model.terminals
    probe = Probe(
        analysis, found.where, complex(found.expected), found.floor, TOLERANCES[analysis], ()
    )
    if analysis == "charge":
        return plan, replace(probe, terminals=(str(plan.charged),))
    if analysis == "dc":
        sweep, terminal, index = at[0], plan.dc_terminals[at[1]], at[2]
        probe = replace(probe, terminals=(terminal,), index=index)
        if measured.dc[instance, sweep, terminals.index(terminal), index] != found.simulated:
            # The comparison read the channel at its other end.
            probe = replace(probe, terminals=tuple(t for t in terminals if t != terminal), sign=-1)
        return replace(plan, sweeps=[plan.sweeps[sweep]]), probe
    if analysis == "ac":
        probe = replace(probe, terminals=(terminals[at[2]],), driven=terminals[at[3]], index=at[1])
    else:
        probe = replace(probe, terminals=(plan.noise_terminals[at[1]],), index=at[2])
    return replace(plan, biases=[plan.biases[at[0]]]), probe
