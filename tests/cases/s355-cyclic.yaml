# Two cyclic tests of a steel, with isotropic hardening and two back stresses.
name: S355J2 cyclic
model:
  point: {test: uniaxial}
  material: von_mises
parameters:
  E: {start: 200000}
  nu: 0.3
  sigma_y: {start: 355}
  Q: {start: 100}
  b: {start: 10}
  C1: {start: 20000}
  gamma1: {start: 150}
  C2: {start: 2000}
  gamma2: {start: 5}
experiments:
  - &t
    data: {c: example_1.csv}
    load: {true_strain: c.e_true}
    measure: {true_stress: c.Sigma_true}
  - {<<: *t, data: {c: example_2.csv}}
