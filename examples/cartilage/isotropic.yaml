# The same record with an isotropic solid, which cannot describe this tissue. The result warns of model_misfit.
name: cartilage, isotropic
model:
  # Without friction, nothing varies over the height.
  mixture: {cylinder: {radius: 2.4, height: 1.574, elements: [24, 1]}}
  material: st_venant_kirchhoff
parameters:
  E: {start: 0.3}
  K0: {start: 0.005}
  nu: 0
experiments:
  - data:
      machine: data.csv
    boundary:
      - {at: bottom, platen: frictionless}
      - {at: top, platen: frictionless, displacement: {y: {column: machine.position, zero: first_row, factor: -1}}}
      - {at: side, fluid: drained}
    measure:
      - {reaction: {column: machine.force, zero: first_row}, at: top, component: y}
