# A split Hopkinson bar's specimen, as a plastic bar with inertia.
name: OFE Cu specimen as a bar, both faces driven
model:
  bar: {length: 3.204, area: 31.57}
  material: von_mises
parameters: {rho: 8.94e-9, E: 117000, sigma_y: {start: 60}, h: {start: 1400}}
experiments:
  - data: {r: {table: cu_reduced.csv, window: [0, 58e-6]}}
    boundary:
      - {at: left, displacement: {x: r.u_in}}
      - {at: right, displacement: {x: r.u_out}}
    measure: {reaction: {column: r.F_out, factor: -1}, at: right}
