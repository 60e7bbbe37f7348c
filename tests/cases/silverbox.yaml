# A circuit that acts as a Duffing oscillator. Its input is band-limited, and the noise of growing amplitude is predicted.
name: Silverbox
units: none
model:
  mechanism:
    masses: {name: y, mass: m}
    springs:
      - {between: [y, ground], value: k}
      - {between: [y, ground], force: k3 * x^3}
    dampers: {between: [y, ground], value: d}
    offsets: {between: [y, ground], value: u0}
parameters:
  m: {start: 1e-5}
  d: {start: 1e-3}
  k: {start: 2}
  k3: {start: 0}
  u0: {start: 0}
experiments:
  # Neither record starts from rest, so the swing from its start is left out.
  - &record
    name: multisine
    data: {s: {table: SNLS80mV.csv, rate: 610.3515625, window: [66.5, 80.75]}}
    load: {force: {column: s.V1, interpolation: band_limited}}
    measure: {displacement: s.V2}
    leave_out: {time: {max: 66.83}}
  - <<: *record
    name: arrow
    validation: true
    data: {s: {table: SNLS80mV.csv, rate: 610.3515625, window: [0, 66.35]}}
    leave_out: {time: {max: 0.33}}
