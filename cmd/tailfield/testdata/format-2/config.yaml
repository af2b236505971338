# The first stations and years of the Colorado example.
data: {stations: ../format-1/stations.csv, observations: ../format-1/observations.csv, holdout: 0.15, units: °C}
covariance: {family: powered-exponential, nugget: true, vertical: elevation}
models:
  - {name: M1, family: m1, fixed: {power: 1}}
  - {name: M2, family: m2, reflect: true}
  - {name: t, family: student-t}
map: {resolution: 0.5, dates: [1987-01], below: [0]}
seed: 1
