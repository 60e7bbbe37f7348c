# A round bar of stainless steel, up to its peak force. The file names no units.
name: 304L R1S1
model:
  point: {test: uniaxial}
  material: von_mises
parameters: {E: fit, nu: 0.3, sigma_y: fit, Q: fit, b: fit, nh: fit}
experiments:
  - data: {m: {table: R1S1.csv, units: {engineering_stress: ksi}}}
    tensile: {stress: m.engineering_stress, strain: m.engineering_strain}
