# The approach of an atomic force microscope. The cantilever bends by the force over 0.011561 N/m.
name: afm-tissue
units: mm-N-s
model:
  indentation: {tool: {shape: ball, radius: 0.01864}, incompressible: true}
  material: isotropic_elastic
parameters:
  E: fit
experiments:
  data: {afm: approach.csv}
  load:
    depth: {column: afm.height, factor: -1, zero: first_row, compliance: 86498, slack: fit}
  measure:
    force: {column: afm.force, offset: fit}
