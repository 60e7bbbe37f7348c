"""The bulge test beside DOLFINx inside SciPy, which takes minutes."""

from harness import Verdicts, baseline, median_time, require_shared, run_case, timed, values_of

require_shared()
_, report = timed(baseline("bulge_dolfinx_scipy.py", "bulge-compression"))
# Its own figure, which leaves out its imports and the compilation of its forms.
theirs = float(report.split("whole fit:")[1].split()[0])
ours, printed = median_time(run_case("bulge-compression", "--method", "least_squares"), 3)
print(f"DOLFINx in SciPy: {theirs:.0f} s")
print(f"matident by least squares: {ours:.2f} s, {values_of(printed)}")
verdicts = Verdicts()
verdicts.at_least("times as fast", theirs / ours, 170)
verdicts.exit()
