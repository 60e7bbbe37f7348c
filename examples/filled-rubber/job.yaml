# Cycles of growing stretch on a filled rubber: Yeoh's energy with Mullins's softening.
name: filled rubber
model:
  point: {test: uniaxial, incompressible: true, area: 8, gauge_length: 25}
  material: yeoh
parameters:
  c10: {start: 1}
  c20: {start: 0}
  c30: {start: 0}
  r: {start: 3}
  m: {start: 1}
  beta: {start: 0.1}
experiments:
  - &test
    name: uniaxial
    data: {m: uniaxial.csv}
    load: {displacement: m.extension}
    measure: {force: m.force}
  - {<<: *test, name: planar, specimen: {test: planar}, data: {m: planar.csv}}
