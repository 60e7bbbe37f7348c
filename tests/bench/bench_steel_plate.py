"""The whole `matident run` of the steel plate, beside CalculiX inside SciPy."""

from harness import Verdicts, baseline, median_time, require_shared, run_case, timed, values_of

require_shared()
theirs, report = timed(baseline("plate_calculix_scipy.py", "steel-plate", "--rigid"))
ours, printed = median_time(run_case("steel-plate"), 7)
print(f"CalculiX in SciPy: {theirs:.1f} s, {report.strip().splitlines()[0]}")
print(f"matident, with the Huber loss: {ours:.3f} s, {values_of(printed)}")
verdicts = Verdicts()
verdicts.at_least("times as fast", theirs / ours, 60)
verdicts.exit()
