# A master curve of the relaxation modulus over 31 decades. The data chooses the terms.
name: relaxation master curve
model:
  point: {test: uniaxial, incompressible: true}
  material: linear_viscoelastic
experiments:
  - data: {c: time_user_master.csv}
    measure: {relaxation_modulus: c.E_relax}
