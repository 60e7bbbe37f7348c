# A tensile test of structural steel, as the machine wrote it.
name: S355 Zx2
model:
  point: {test: uniaxial, area: 120.444}
  material: von_mises
parameters: {E: fit, nu: 0.3, sigma_y: fit, p_plateau: fit, eps0: fit, n: fit}
experiments:
  - data: {m: Zx2.csv}
    tensile: {force: m.Load, strain: m.Extensometer elongation, crosshead: m.Crosshead separation}
