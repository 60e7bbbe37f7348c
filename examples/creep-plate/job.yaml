# A polymer plate with a hole creeps under a force, while a camera and a load cell record on their own clocks.
# The data is simulated: see ../README.md.
#
#   matident run examples/creep-plate/job.yaml
name: creep-plate
units: mm-N-s
model:
  solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 3}
  material: linear_viscoelastic
parameters:
  E_inf: {start: 2000}
  E1: {start: 300}
  tau1: {start: 4}
  nu: {start: 0.3, max: 0.49}
experiments:
  - data:
      machine: machine.csv
      dic: {frames: dic/frame_*.csv, times: dic/times.csv}
    boundary:
      - {at: clamp, fix: [x, y]}
      - {at: load, force: {x: machine.force}}
    measure:
      - {displacement: dic, rigid_motion: fit}
