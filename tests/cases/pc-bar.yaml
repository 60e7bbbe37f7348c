# An impact on a polycarbonate bar. The record's second force is a strain gauge, scaled by E A.
name: PC bar
units: m-N-s
model:
  bar: {length: 0.909, area: 2.1904e-4}
  material: isotropic_elastic
parameters:
  rho: 1200
  E: {start: 2.0e9}
  G: {start: 0}
experiments:
  - data: {r: {table: PC_bar_calibration.txt, columns: {time: "time[us],"}, units: {time: us, "force_in[kN],": kN}}}
    boundary: [{at: left, force: {x: "r.force_in[kN],"}}]
    measure: [{strain: {column: "r.force_out[kN],", factor: -1.923e-3}, point: 0.371}]
