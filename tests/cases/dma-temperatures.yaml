# Sweeps of frequency at 21 temperatures, each with a shift of its own.
name: sweeps
model:
  point: {test: uniaxial, incompressible: true}
  material: {law: linear_viscoelastic, shift: free, reference_temperature: 2.5 °C}
experiments:
  - data: {c: freq_user_raw.csv}
    temperature: c.T
    load: {frequency: c.f}
    measure: {storage_modulus: c.E_stor, noise: relative}
