# Confined compression of Holmes and Mow's solid, whose permeability is constant in the deformed body.
name: FEBio op02
model:
  mixture: {column: {height: 1, area: 1}}
  material: holmes_mow
  permeability: constant_spatial
parameters: {E: {start: 0.5}, nu: 0, b: 0.5, K0: {start: 0.0005}, n0: 0.8}
experiments:
  - data: {load: load.csv, out: force.csv}
    boundary:
      - {at: bottom, fix: x}
      - {at: top, displacement: {x: load.travel}, fluid: drained}
    measure: {reaction: out.force, at: top, component: x}
