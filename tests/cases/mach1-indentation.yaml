# A ball is pressed far into a soft specimen, and held. Its authors take Hertz's formula on a half-space.
name: mach1-indentation
units: mm-N-s
model:
  indentation: {tool: {shape: ball, radius: 0.15}, profile: hertz, incompressible: true}
  material: {law: linear_viscoelastic, prony: 3}
experiments:
  data: {machine: ramp-1.txt}
  load:
    depth: {column: machine.Position (z), zero: first_row}
  measure:
    force: machine.Fz
