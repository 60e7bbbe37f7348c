"""Whole fits with matident's own multifrontal solver, against the same with CHOLMOD and MUMPS alone."""

from harness import Verdicts, median_time, require_shared, run_case, values_of

CASES = ["confined-compression", "bulge-compression", "creep-plate", "plastic-plate", "steel-plate"]

require_shared()
verdicts = Verdicts()
gains = []
for case in CASES:
    own, printed = median_time(run_case(case), 3)
    packages, printed_by_packages = median_time(run_case(case, "--set", "solver.linear=packages"), 3)
    values, others = values_of(printed), values_of(printed_by_packages)
    verdicts.at_most(f"{case}: largest relative change of a value",
                     max(abs(others[name] / value - 1) for name, value in values.items()), 1e-4)
    print(f"       {case}: {own:.2f} s, and {packages:.2f} s by the packages", flush=True)
    gains.append(packages / own)
verdicts.at_least("the packages' time over the own solver's, median of the cases",
                  sorted(gains)[len(gains) // 2], 1 / 0.7)
verdicts.exit()
