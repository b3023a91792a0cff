"""Running every test on a specimen."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from ...reference.base.errors import InputError, MosforgeError, ToolError, suggestion
from ...simulate.jobs.cores import usable_cores
from ...simulate.simulators.process import stop_all
from . import any_device, charges, equilibrium, inversion, smoothness, symmetry, variants
from .device_under_test import Specimen
from .finding import Finding, NotApplicable
from .verdicts import FAIL, NOT_APPLICABLE, PASS, CheckReport, Verdict

BENCHMARKS: dict[str, Callable[[Specimen], Finding]] = {
    "gummel-symmetry": symmetry.gummel_symmetry,
    "ac-symmetry": symmetry.ac_symmetry,
    "slope-ratio": inversion.slope_ratio,
    "tree-top": inversion.tree_top,
    "harmonic-balance": symmetry.harmonic_balance,
    "reciprocity": charges.reciprocity,
    "charge-conservation": charges.charge_conservation,
    "zero-bias": equilibrium.zero_bias,
    "smoothness": smoothness.smoothness,
    "thermal-noise": equilibrium.thermal_noise,
    "series-split": inversion.series_split,
}
TESTS = (*variants.NAMES, *BENCHMARKS)


def known_tests(names: Sequence[str]) -> list[str]:
    for name in names:
        if name not in TESTS:
            raise InputError(f"there is no test {name!r}; {suggestion(name, TESTS)}")
    return list(dict.fromkeys(names))


def check(
    specimen: Specimen, names: Sequence[str] = TESTS, threads: int | None = None
) -> CheckReport:
    names = known_tests(names)
    compare = variants.Variants(specimen).check
    tests = {name: partial(compare, name) for name in variants.NAMES}
    tests |= {name: partial(test, specimen) for name, test in BENCHMARKS.items()}
    if not specimen.is_mosfet:
        tests |= {
            name: partial(any_device.TESTS.get(name, _for_mosfets), specimen) for name in BENCHMARKS
        }
    if threads == 1:
        verdicts = [_verdict(name, tests[name]) for name in names]
        return CheckReport(specimen.name, specimen.form, verdicts)
    with ThreadPoolExecutor(min(usable_cores(), threads or len(TESTS))) as pool:
        futures = [pool.submit(_verdict, name, tests[name]) for name in names]
        try:
            return CheckReport(specimen.name, specimen.form, [f.result() for f in futures])
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            while not all(future.done() for future in futures):
                stop_all()
            raise


def _for_mosfets(_: Specimen) -> Finding:
    raise NotApplicable("it is a test of MOSFETs")


def _verdict(name: str, test: Callable[[], Finding]) -> Verdict:
    try:
        # A figure that comes out as NaN fails its limit, which says more than a warning.
        with np.errstate(all="ignore"):
            finding = test()
    except NotApplicable as reason:
        return Verdict(name, NOT_APPLICABLE, reason=str(reason))
    except (InputError, ToolError):
        raise
    except MosforgeError as error:
        return Verdict(name, FAIL, reason=str(error))
    return Verdict(name, PASS if finding.passed else FAIL, finding)
