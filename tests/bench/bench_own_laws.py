"""Fits with a law as a formula and as a UMAT, over those with the built-in law."""

import json

from harness import ROOT, Verdicts, require_shared, run_case, timed, values_of

require_shared()
ROUTINES = ROOT / "tests/data/umat"
YEOH = "parameters={c10: {start: 0.5}, c20: {start: 0}, c30: {start: 0}, K: 2000}"
# Yeoh's law cannot fit this rubber, and a limit keeps the restarts of a failed fit out of the times.
ONE_SEARCH = "solver.max_iterations=100"
verdicts = Verdicts()


def fit(case: str, *settings: str) -> float:
    seconds, printed = timed(run_case(case, *[flag for setting in settings for flag in ("--set", setting)]))
    result = json.loads(printed)
    print(f"{case}, {result['law']}: {seconds:.1f} s, {result['model_runs']} runs, {values_of(printed)}")
    return seconds


formula = fit("plastic-plate", "model.material={hardening: sigma_y + Q * (1 - exp(-b * p))}")
verdicts.at_most("a formula, over the built-in law", formula / fit("plastic-plate"), 2)
routine = fit("cruciform-rubber", YEOH, ONE_SEARCH,
              f"model.material={{umat: {ROUTINES / 'rubber.c'}, props: [c10, c20, c30, K]}}")
built_in = fit("cruciform-rubber", YEOH, ONE_SEARCH, "model.material=yeoh")
verdicts.at_most("a UMAT, over the built-in law", routine / built_in, 5)
verdicts.exit()
