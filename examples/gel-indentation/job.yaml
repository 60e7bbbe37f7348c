# A smooth, impermeable ball is pressed into a fluid-filled layer in two steps, and held after each.
# The data is simulated: see ../README.md.
#
#   matident run examples/gel-indentation/job.yaml
name: gel-indentation
units: mm-N-s
model:
  mixture: {layer: {thickness: 1.5, radius: 4}}
  material: compressible_neo_hooke
  permeability: holmes_mow
parameters:
  E: {start: 1.5}
  nu: {start: 0.3}
  K0: {start: 0.005}
  n0: 0.8
  M: 2
  alpha: 2
experiments:
  - data:
      machine: data.csv
    boundary:
      - {at: bottom, fix: [x, y]}
      - {at: side, fluid: drained}
      - {at: top, tool: {shape: ball, radius: 2}, depth: machine.depth}
    measure:
      - {force: machine.force}
