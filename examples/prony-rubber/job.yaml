# A fast cycle, a slow one and a hold of a viscoelastic rubber: Ogden's energy with two Prony terms.
name: viscoelastic rubber
model:
  point: {test: uniaxial, incompressible: true, area: 8, gauge_length: 25}
  material: ogden
parameters:
  G1: {start: 2}
  alpha1: {start: 2}
  g1: {start: 0.1}
  tau1: {start: 0.3}
  g2: {start: 0.1}
  tau2: {start: 100}
experiments:
  - &test
    name: fast
    data: {m: fast.csv}
    load: {displacement: m.extension}
    measure: {force: m.force}
  - {<<: *test, name: slow, data: {m: slow.csv}}
  - {<<: *test, name: hold, data: {m: hold.csv}}
