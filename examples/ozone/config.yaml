# Daily 8-hour mean ozone in the US Midwest, summer 1987.
title: Daily 8-hour mean ozone
data:
  stations: stations.csv
  observations: observations.csv
  holdout: holdout.txt
  units: ppb
