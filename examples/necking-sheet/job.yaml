# A notched steel sheet, pulled past its peak force. Only the part in view is meshed, and its cut edges move as the
# camera saw them.
#
#   matident run examples/necking-sheet/job.yaml
name: necking-sheet
units: mm-N-s
model:
  solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 1.2}
  material: {law: von_mises, strain: finite}
parameters:
  E: 205000
  nu: 0.3
  sigma_y: {start: 200}
  eps0: {start: 0.02}
  n: {start: 0.1}
experiments:
  - data:
      machine: machine.csv
      dic: {frames: dic/frame_*.csv, times: dic/times.csv}
    boundary:
      - {at: left, follow: dic}
      - {at: right, follow: dic}
    measure:
      - {displacement: dic, rigid_motion: fit}
      - {reaction: machine.force, at: right, component: x}
