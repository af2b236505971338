# Monthly means of daily maximum temperature in and around Colorado, 1985 to 1997.
title: Monthly mean of daily maximum temperature
data:
  stations: stations.csv
  observations: observations.csv
  holdout: holdout.txt
  units: °C
map: {grid: elevation.csv}
