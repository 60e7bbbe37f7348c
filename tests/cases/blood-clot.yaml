# An eighth of a clamped cube.
name: blood clot, 3D, clamped
model: {solid: {mesh: eighth.geo}, material: ogden}
parameters: {G1: {start: 1}, alpha1: {start: 2}, K: 1}
experiments:
  - data: {m: {table: sampled.csv}}
    boundary:
      - {at: x0, fix: x}
      - {at: y0, fix: y}
      - {at: z0, fix: z}
      - {at: grip, fix: [x, z], displacement: {y: {column: m.displacement, factor: 0.5}}}
    measure: {reaction: m.force, at: grip, component: y, symmetry: 4}
