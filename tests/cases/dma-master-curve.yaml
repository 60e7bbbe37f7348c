# Storage and loss modulus over 26 decades. The data chooses the terms.
name: dynamic master curve
model:
  point: {test: uniaxial, incompressible: true}
  material: linear_viscoelastic
experiments:
  - data: {c: freq_user_master.csv}
    load: {frequency: c.f}
    measure: [{storage_modulus: c.E_stor}, {loss_modulus: c.E_loss}]
