"""The fit of the plastic plate with its law as a formula and as a UMAT, over that with the built-in law."""

from harness import ROOT, Verdicts, median_time, require_shared, run_case, values_of

require_shared()
ROUTINE = ROOT / "tests/data/umat/plastic.f"
built_in, _ = median_time(run_case("plastic-plate"), 3)
print(f"built in: {built_in:.1f} s")
verdicts = Verdicts()
for name, material, target in [("a formula", "{hardening: sigma_y + Q * (1 - exp(-b * p))}", 2),
                               ("a UMAT", f"{{umat: {ROUTINE}, props: [E, nu, sigma_y, Q, b], state: 1}}", 5)]:
    seconds, printed = median_time(run_case("plastic-plate", "--set", f"model.material={material}"), 1)
    print(f"{name}: {seconds:.1f} s, {values_of(printed)}")
    verdicts.at_most(f"{name}, over the built-in law", seconds / built_in, target)
verdicts.exit()
