# The set-up of the data's authors: their interpolated field, each component weighted by 1 / its mean
# magnitude, and no rigid-body motion. It gives their values, and the warning model_misfit.
#
#   matident run examples/steel-plate/published.yaml --data-dir FOLDER
name: steel-plate, as published
units: mm-N-s
model:
  solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 3.05}
  material: isotropic_elastic
parameters:
  E: {start: 100000}
  nu: {start: 0.2}
experiments:
  - data:
      dic: {frames: dic-interpolated.csv}
    boundary:
      - {at: clamp, fix: [x, y]}
      - {at: load, traction: {x: 106.2629}}
    measure:
      - {displacement: dic, noise: mean_magnitude}
