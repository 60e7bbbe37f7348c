"""The four examples whose models take longest, on all cores and on one. It is meant for two cores."""

from statistics import median

from harness import Verdicts, require_shared, run_case, timed, values_of

require_shared()
verdicts = Verdicts()
for case in ("cruciform-rubber", "necking-sheet", "gel-indentation", "plastic-plate"):
    # They take turns, since a machine's speed drifts.
    pairs = [(timed(run_case(case)), timed(run_case(case), all_cores=True)) for _ in range(3)]
    print(f"       {case}:", ", ".join(f"{one[0]:.2f} and {both[0]:.2f} s" for one, both in pairs))
    verdicts.at_most(f"{case}: runs whose values differ",
                     sum(values_of(one[1]) != values_of(both[1]) for one, both in pairs), 0)
    verdicts.at_least(f"{case}: times as fast", median(one[0] / both[0] for one, both in pairs), 1.6)
verdicts.exit()
