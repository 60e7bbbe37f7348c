# A steel strip of 30 mm² is pulled until it breaks, and its record is fitted as the machine wrote it.
# The data is simulated: see ../README.md.
name: tensile-steel
model:
  point: {test: uniaxial, area: 30}
  material: von_mises
parameters: {E: fit, nu: 0.3, sigma_y: fit, eps0: fit, n: fit}
experiments:
  - data: {machine: tensile.csv}
    tensile: {force: machine.Force, strain: machine.Strain}
