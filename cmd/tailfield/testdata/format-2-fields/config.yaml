# Simulated readings that follow a field.
data: {stations: stations.csv, observations: observations.csv, fields: {pm: model.nc}}
models: [{name: M1, family: gaussian}]
