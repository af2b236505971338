# Makes the input of paper.R from an example.
#
#   Rscript uniforms.R DATA_DIR OUT_DIR
#
# It keeps the stations without gaps, and ranks each one's departures from its means by calendar month.
# Their places are centred and put in units of 1,000 km, the scale that the bounds in paper.R expect.
args <- commandArgs(TRUE)
stations <- read.csv(file.path(args[1], "stations.csv"), colClasses = c(station = "character"))
obs <- read.csv(file.path(args[1], "observations.csv"), colClasses = c(station = "character"))

values <- tapply(obs$value, obs[c("date", "station")], identity)
stations <- stations[stations$station %in% colnames(values)[colSums(is.na(values)) == 0], ]
month <- substr(rownames(values), 6, 7)
uniforms <- apply(values[, stations$station], 2, function(v) rank(v - ave(v, month)) / (length(v) + 1))

x <- 0.111195 * (stations$lon - mean(stations$lon)) * cos(stations$lat * pi / 180)
y <- 0.111195 * (stations$lat - mean(stations$lat))
dir.create(args[2], showWarnings = FALSE, recursive = TRUE)
write.csv(data.frame(station = stations$station, x, y), file.path(args[2], "stations.csv"), row.names = FALSE)
write.csv(data.frame(date = rownames(values), uniforms, check.names = FALSE), file.path(args[2], "uniforms.csv"), row.names = FALSE)
