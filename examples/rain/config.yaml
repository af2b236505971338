# A simulated year of daily rain. No such gauges exist.
title: Daily rain (simulated)
data:
  stations: stations.csv
  observations: observations.csv
  holdout: 0.25
  units: mm
covariance: {vertical: none}
models: [gaussian, student-t, factor]
map:
  grid: elevation.csv
  above: [0, 20]
