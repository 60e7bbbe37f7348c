# Sweeps of a DMA at seven temperatures, to a master curve and a Prony series. They are simulated, with 1 % of noise,
# C1 = 9 and C2 = 80 K.
name: DMA sweeps
model:
  point: {test: uniaxial}
  material: {law: linear_viscoelastic, shift: wlf, reference_temperature: 60 °C}
parameters: {nu: 0.4}
experiments:
  - data: {dma: sweeps.csv}
    temperature: dma.Temperature
    load: {frequency: dma.Frequency}
    measure:
      - {storage_modulus: dma.E', noise: relative}
      - {loss_modulus: dma.E'', noise: relative}
