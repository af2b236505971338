# The same data as config.yaml, with two regions and an event for the report.
title: Monthly mean of daily maximum temperature
data:
  stations: stations.csv
  observations: observations.csv
  holdout: holdout.txt
  units: °C
map: {grid: elevation.csv}
risk:
  regions: regions.geojson
  cells: 100
  events:
    - {name: a cold month, below: 2, share: 0.5}
