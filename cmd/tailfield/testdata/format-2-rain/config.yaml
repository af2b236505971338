# The first gauges and days of the rain example. One gauge has a detection limit.
data: {stations: stations.csv, observations: observations.csv}
models: [{name: M1, family: factor}]
