# The same record through its neck, by a model of the bar.
name: 304L R1S1, through the neck
model:
  solid: {round_bar: {diameter: 6.35, length: 19.2786}}
  material: von_mises
parameters: {E: fit, nu: 0.3, sigma_y: fit, Q: fit, b: fit, nh: fit}
experiments:
  - data: {m: {table: R1S1.csv, units: {load: lbf}}}
    tensile: {force: m.load, strain: m.engineering_strain}
