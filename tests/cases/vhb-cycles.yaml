# Cycles of a tape that goes slack on the way back, where its force stays at zero.
name: VHB 4910
model:
  point: {test: uniaxial, incompressible: true, area: 22, gauge_length: 80}
  material: {law: yeoh, branches: 2}
parameters: {c10: {start: 1}, c20: {start: 1}, c30: {start: 1}}
experiments:
  - &cycle
    name: 0d01_1d5
    data: {m: {table: 0d01_1d5.csv, thin: 300}}
    load: {displacement: m.位移}
    measure: {force: m.力}
    leave_out: {value: {max: 0.01}}
  - {<<: *cycle, name: 0d01_2d0, data: {m: {table: 0d01_2d0.csv, thin: 300}}}
  - {<<: *cycle, name: 0d01_2d5, data: {m: {table: 0d01_2d5.csv, thin: 300}}}
  - {<<: *cycle, name: 0d01_3d0, data: {m: {table: 0d01_3d0.csv, thin: 300}}}
  - {<<: *cycle, name: 0d03_1d5_1, data: {m: {table: 0d03_1d5_1.csv, thin: 300}}}
  - {<<: *cycle, name: 0d03_2d0_1, data: {m: {table: 0d03_2d0_1.csv, thin: 300}}}
  - {<<: *cycle, name: 0d03_2d5, data: {m: {table: 0d03_2d5.csv, thin: 300}}}
  - {<<: *cycle, name: 0d03_3d0, data: {m: {table: 0d03_3d0.csv, thin: 300}}}
  - {<<: *cycle, name: 0d05_1d5_1, data: {m: {table: 0d05_1d5_1.csv, thin: 300}}}
  - {<<: *cycle, name: 0d05_2d0, data: {m: {table: 0d05_2d0.csv, thin: 300}}}
  - {<<: *cycle, name: 0d05_2d5_1, data: {m: {table: 0d05_2d5_1.csv, thin: 300}}}
  - {<<: *cycle, name: 0d05_3d0, data: {m: {table: 0d05_3d0.csv, thin: 300}}}
