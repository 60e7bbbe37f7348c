# The same data with a model that is wrong: its permeability does not change with the strain. The parameters
# may drift, and the result names the one that has to.
name: confined-compression, constant permeability
units: none
method: recursive
solver: {drift: 0.2}
model:
  mixture: {column: {height: 1, area: 3.14159265359}}
  material: st_venant_kirchhoff
  permeability: constant
parameters:
  C: {start: 3}
  K0: {start: 3}
experiments:
  - data:
      load: load.csv
      sensors: data.csv
    boundary:
      - {at: bottom, fix: x}
      - {at: top, fluid: drained, force: {x: {column: load.force, factor: -1}}}
    measure:
      - {displacement: sensors.u_piston, point: 1, component: x}
      - {pore_pressure: sensors.p_bottom, point: 0}
