# A beam's middle part under DIC, with no stated noise. Only the forces tell how stiff it is.
name: particle board B1, measured boundaries
model:
  solid: {mesh: roi.geo, kinematics: plane_stress, thickness: 50}
  material: orthotropic_elastic
parameters:
  E1: {start: 1000}
  E2: 200
  nu12: 0.2
  G12: {start: 100}
experiments:
  - data:
      m: load0.csv
      dic: {frames: frame_*.csv, times: load.csv}
    boundary:
      - {at: left, follow: dic}
      - {at: right, follow: dic}
    measure:
      - {displacement: dic, rigid_motion: fit}
      - {reaction: {column: m.force, factor: 0.5}, at: left, component: y}
