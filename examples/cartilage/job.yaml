# A disc of cartilage relaxes between frictionless platens, and drains at its rim. ../README.md says where the
# record is published.
#
#   matident run examples/cartilage/job.yaml --data-dir FOLDER
name: cartilage
model:
  # Without friction, nothing varies over the height.
  mixture: {cylinder: {radius: 2.4, height: 1.574, elements: [24, 1]}}
  material: transversely_isotropic
parameters:
  E_radial: {start: 2}
  E_axial: {start: 0.3}
  K0: {start: 0.005}
  nu_radial: 0
  nu_axial: 0
  G_axial: 0.15  # This test has no shear, so any value serves.
experiments:
  - data:
      machine: data.csv
    boundary:
      - {at: bottom, platen: frictionless}
      - {at: top, platen: frictionless, displacement: {y: {column: machine.position, zero: first_row, factor: -1}}}
      - {at: side, fluid: drained}
    measure:
      - {reaction: {column: machine.force, zero: first_row}, at: top, component: y}
