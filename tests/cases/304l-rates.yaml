# Ten small specimens of 304L at five rates.
name: 304L at five rates
model:
  point: {test: uniaxial}
  material: johnson_cook
parameters: {E: 193000, nu: 0.3, A: fit, B: fit, n: fit, C: fit, rate0: 1e-5}
experiments:
  - data: {m: {table: cleaned_SML4188-Ring1-1_Pull_0.0001.csv, units: &units {engineering_stress: ksi}}}
    tensile: &test {stress: m.engineering_stress, strain: m.engineering_strain}
  - data: {m: {table: cleaned_SML4188-Ring1-4_Pull_0.0001.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SML4188-Ring1-17_Pull_0.01.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SML4188-Ring1-30_Pull_0.01.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SRI_500s_01_Ring1_RR_01.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SRI_500s_04_Ring3_06.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SRI_1800s_17_Ring1_02.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SRI_1800s_18_Ring1_16.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SRI_3600s_33_Ring1_22.csv, units: *units}}
    tensile: *test
  - data: {m: {table: cleaned_SRI_3600s_34_Ring2_06.csv, units: *units}}
    tensile: *test
