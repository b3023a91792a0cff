"""Finding the measurements that no card should follow. Only the data decide, and never a name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from ..measured.grouping import device_key, device_label, grouped, specimen_key, specimen_label
from ..measured.repeats import copies
from ..measured.survey import is_nominal, nominal_temperature
from ..measured.sweep import Sweep
from .bridges import odd_capacitances
from .neighbours import disagreements, leaky_gates
from .traits import traits_of

__all__ = ["Finding", "Screening", "screen"]


@dataclass(frozen=True)
class Finding:
    """A device that is not to be trusted, its files, and why."""

    device: str
    files: list[str]
    evidence: str


@dataclass(frozen=True)
class Screening:
    """`suspects` are `left_out`, unless all were to be kept. `copies` names each one's original.

    `camps` says, if the devices fall into two groups of like size, which was taken. Of the
    `leaky` sweeps, only the gate current is left out.
    """

    left_out: frozenset[Sweep] = frozenset()
    suspects: Sequence[Finding] = ()
    copies: Mapping[str, str] = field(default_factory=dict)
    camps: Sequence[str] = ()
    leaky: frozenset[Sweep] = frozenset()
    keeps_all: bool = False

    def trusted(self, sweep: Sweep) -> Sweep:
        """The sweep, less its gate current if that is not to be used."""
        if sweep not in self.leaky:
            return sweep
        return replace(sweep, others={t: i for t, i in sweep.others.items() if t != "g"})


def screen(sweeps: Sequence[Sweep], keep_all: bool = False) -> Screening:
    """`sweeps` are named by their repeats. Copies count once even with `keep_all`."""
    copied = copies(sweeps)
    sweeps = [sweep for sweep in sweeps if sweep not in copied]
    currents = [s for s in sweeps if s.is_main_current and s.is_mosfet and s.values.size]
    devices = list(grouped(currents, device_key).values())
    traits = traits_of(devices)
    evidence, camps = disagreements(traits)
    nominal = nominal_temperature(sweeps)
    specimens = grouped(currents, specimen_key)
    suspects, doubted = list[Finding](), set[Sweep]()
    for index in sorted(evidence, key=lambda i: (not is_nominal(devices[i][0], nominal), i)):
        own, label = devices[index], device_label(devices[index][0])
        if own[0] in doubted:
            continue
        if is_nominal(own[0], nominal):  # then its other temperatures are no better
            own, label = specimens[specimen_key(own[0])], specimen_label(own[0])
        suspects.append(Finding(label, _files(own), evidence[index]))
        doubted.update(own)
    for sweep, fault in odd_capacitances(sweeps).items():
        suspects.append(Finding(f"{device_label(sweep)}, C-V", [sweep.file], fault))
        doubted.add(sweep)
    leaky = set[Sweep]()
    for index, fault in leaky_gates(traits).items():
        own = specimens[specimen_key(devices[index][0])]
        if is_nominal(devices[index][0], nominal) and devices[index][0] not in doubted:
            suspects.append(Finding(specimen_label(own[0]), _files(own), fault))
            leaky.update(own)
    files = {copy.file: PurePath(original.file).name for copy, original in copied.items()}
    if keep_all or len(doubted) == len(sweeps):
        return Screening(frozenset(copied), suspects, files, camps, keeps_all=True)
    return Screening(frozenset([*copied, *doubted]), suspects, files, camps, frozenset(leaky))


def _files(sweeps: Sequence[Sweep]) -> list[str]:
    return list(dict.fromkeys(sweep.file for sweep in sweeps))
