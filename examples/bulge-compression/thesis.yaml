# The same data with the recursion and the prior of the thesis. It is cheaper, and misses by a few per cent.
name: bulge-compression, as in the thesis
units: none
method: recursive
solver: {filter: thesis}
model:
  mixture: {mesh: mesh.msh, kinematics: axisymmetric}
  material: st_venant_kirchhoff
  permeability: huyghe
parameters:
  E: {start: 0.8, prior_std_dev: 0.2}
  nu: {start: 0.2, max: 0.49, prior_std_dev: 0.2}
  K0: {start: 1.2, prior_std_dev: 0.2}
  n0: {start: 0.6, prior_std_dev: 0.2}
experiments:
  - data:
      load: load.csv
      sensors: data.csv
    boundary:
      - {at: bottom, platen: bonded}
      - {at: top, platen: bonded, force: {y: {column: load.force, factor: -1}}}
      - {at: side, fluid: drained}
    measure:
      - {pore_pressure: sensors.p1, point: [0, 0]}
      - {pore_pressure: sensors.p2, point: [0.36, 0]}
      - {pore_pressure: sensors.p3, point: [0.64, 0]}
      - {displacement: sensors.ur4, point: [1, 0.25], component: x}
      - {displacement: sensors.ur5, point: [1, 0.5], component: x}
      - {displacement: sensors.ur6, point: [1, 0.75], component: x}
      - {displacement: sensors.uz4, point: [1, 0.25], component: y}
      - {displacement: sensors.uz5, point: [1, 0.5], component: y}
      - {displacement: sensors.uz6, point: [1, 0.75], component: y}
      - {displacement: sensors.uz7, point: [0, 1], component: y}
