"""The whole fit of the plastic plate, beside one forward run of CalculiX."""

from harness import Verdicts, baseline, median_time, require_shared, run_case, timed, values_of

require_shared()
_, report = timed(baseline("plastic_calculix.py", "plastic-plate"))
# Its own figure, which leaves out the script around it.
theirs = float(report.split()[-3])
ours, printed = median_time(run_case("plastic-plate"), 3)
print(f"CalculiX, one forward run: {theirs:.1f} s")
print(f"matident, the whole fit: {ours:.1f} s, {values_of(printed)}")
verdicts = Verdicts()
verdicts.at_least("times as fast", theirs / ours, 8)
verdicts.exit()
