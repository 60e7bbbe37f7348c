# Annealed copper in a split Hopkinson bar, from the two gauges' volts.
name: OFE copper at 273 K
model:
  point: {test: uniaxial, area: 31.57, gauge_length: 3.204}
  material: von_mises
parameters: {E: 117000, nu: 0.34, sigma_y: fit, Q: fit, b: fit}
experiments:
  - data: {g: {table: 20061201_1148HE_CuOFE_273K.raw, waveform: true}}
    hopkinson:
      # A volt is a strain of 2 / (2.061 x 200 x 8).
      incident: {strain: {column: g.3, factor: 6.065e-4}, distance: 381}
      transmitted: {strain: {column: g.4, factor: 6.065e-4}, distance: 381}
      diameter: 9.47
      modulus: 109297
      wave_speed: 4975e3
      poisson_ratio: 0.33
