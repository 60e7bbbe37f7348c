# One measured DIC field of a steel specimen with a hole, in tension. ../README.md says where it is published.
#
#   matident run examples/steel-plate/job.yaml --data-dir FOLDER
name: steel-plate
units: mm-N-s
model:
  solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 3.05}
  material: isotropic_elastic
parameters:
  E: {start: 100000}
  nu: {start: 0.2}
experiments:
  - data:
      dic: {frames: dic.csv}
    boundary:
      - {at: clamp, fix: [x, y]}
      - {at: load, traction: {x: 106.2629}}
    measure:
      # The specimen has moved in the grips, and points at the edges are gross outliers.
      - {displacement: dic, rigid_motion: fit, loss: huber}
