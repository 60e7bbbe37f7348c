# A fluid-filled cylinder is squeezed between bonded plates and bulges, after Op den Camp (1996), section 3.4.
# Three sensors read the pore pressure, and seven the displacement. The data is simulated: see ../README.md.
name: bulge-compression
units: none
method: recursive
model:
  mixture: {mesh: mesh.msh, kinematics: axisymmetric}
  material: st_venant_kirchhoff
  permeability: huyghe
parameters:
  E: {start: 0.8}
  nu: {start: 0.2, max: 0.49}
  K0: {start: 1.2}
  n0: {start: 0.6}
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
