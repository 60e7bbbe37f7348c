# The rubber cross in the stages of Hartmann and Gilbert (2021): the equilibrium parameters from the ends of the
# holds, then the overstress, then all together. Last, the fitted model's own output is fitted again.
#
#   matident run examples/cruciform-rubber/staged.yaml
name: cruciform-rubber, staged
units: mm-N-s
model:
  solid: {mesh: mesh.msh, kinematics: 3d}
  material: hartmann_neff
parameters:
  K: {start: 100}
  c10: {start: 0.264}
  c01: {start: 0.5}
  mu0: {start: 0.2}
  eta0: {start: 180}
  s0: {start: 0.001}
stages: [equilibrium, overstress, all]
solver: {reidentify: true}
experiments:
  - name: ramp-0.004
    data:
      machine: ramp-0.004/machine.csv
      dic: {frames: ramp-0.004/dic/frame_*.csv, times: ramp-0.004/dic/times.csv}
    boundary: &boundary
      - {at: sym_x, fix: x}
      - {at: sym_y, fix: y}
      - {at: sym_z, fix: z}
      - {at: clamp_x, fix: [y, z], displacement: {x: machine.clamp_x}}
      - {at: clamp_y, fix: [x, z], displacement: {y: machine.clamp_y}}
    measure: &measure
      - {reaction: machine.force_x, at: clamp_x, component: x, symmetry: 4}
      - {reaction: machine.force_y, at: clamp_y, component: y, symmetry: 4}
      - {stretch: dic, at: face}
  - name: ramp-0.01
    data:
      machine: ramp-0.01/machine.csv
      dic: {frames: ramp-0.01/dic/frame_*.csv, times: ramp-0.01/dic/times.csv}
    boundary: *boundary
    measure: *measure
  - name: ramp-0.1
    data:
      machine: ramp-0.1/machine.csv
      dic: {frames: ramp-0.1/dic/frame_*.csv, times: ramp-0.1/dic/times.csv}
    boundary: *boundary
    measure: *measure
  - name: ramp-1
    data:
      machine: ramp-1/machine.csv
      dic: {frames: ramp-1/dic/frame_*.csv, times: ramp-1/dic/times.csv}
    boundary: *boundary
    measure: *measure
  - name: relaxation
    data:
      machine: relaxation/machine.csv
      dic: {frames: relaxation/dic/frame_*.csv, times: relaxation/dic/times.csv}
    boundary: *boundary
    measure: *measure
