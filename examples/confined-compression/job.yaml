# A fluid-filled column in a rigid cup is pressed by a sieve, after Op den Camp (1996), section 4.4.
# The data is simulated: see ../README.md.
name: confined-compression
units: none
method: recursive
model:
  mixture: {column: {height: 1, area: 3.14159265359}}
  material: st_venant_kirchhoff
  permeability: huyghe
parameters:
  C: {start: 3}
  K0: {start: 3}
  n0: {start: 1}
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
