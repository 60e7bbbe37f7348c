# The start lies near a plane of symmetry of the fibres, and near a flat bound of their dispersion.
name: porcine skin, five biaxial paths
model:
  point: {test: biaxial, incompressible: true}
  material: holzapfel_gasser_ogden
parameters: {c10: {start: 1}, k1: {start: 1}, k2: {start: 1}, angle: {start: 30}, kappa: {start: 0.1}}
experiments:
  - data: {c: NODE_porcine_skin_data_1.csv}
    load: [{stretch: c.lambda_x, component: x}, {stretch: c.lambda_y, component: y}]
    measure: [{true_stress: c.sigma_xx, component: x}, {true_stress: c.sigma_yy, component: y}]
