# Tension, compression and shear of cortex. The exponent has to cross zero.
name: brain, cortex
model: {point: {incompressible: true}, material: ogden}
parameters: {G1: {start: 1}, alpha1: {start: 2}}
experiments:
  - {name: uniaxial, specimen: {test: uniaxial}, data: {c: cortex-uniaxial.csv}, load: {stretch: c.stretch}, measure: {nominal_stress: c.nominal_stress}}
  - {name: shear, specimen: {test: simple_shear}, data: {c: cortex-shear.csv}, load: {strain: c.shear_strain}, measure: {nominal_stress: c.nominal_stress}}
