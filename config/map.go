package config

// Map describes the maps.
type Map struct {
	Boundary string `json:"boundary,omitempty"`
	// Grid is the user's terrain: a GeoTIFF, a NetCDF grid, an ESRI ASCII raster or a table of cells.
	Grid string `json:"grid,omitempty"`
	// Resolution is the side of a cell, in the unit of the coordinates.
	Resolution float64   `json:"resolution,omitempty"`
	Dates      []string  `json:"dates,omitempty"`
	Quantiles  []float64 `json:"quantiles,omitzero"`
	Above      []float64 `json:"above,omitempty"`
	Below      []float64 `json:"below,omitempty"`
	// By is step, month, year or all, to map a Statistic over each such period instead of single dates.
	By string `json:"by,omitempty"`
	// Statistic is mean, sum, min, max or count. A count is of the dates beyond the one level in Above or Below.
	Statistic string `json:"statistic,omitempty"`
	// MaxDistance masks the cells farther than this from every station.
	MaxDistance float64 `json:"max_distance,omitempty"`
	// Formats are some of cells, contours, geotiff and netcdf.
	Formats []string `json:"formats,omitempty"`
}
