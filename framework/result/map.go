package result

// A Map describes a folder of maps, in which it is also kept as index.json.
type Map struct {
	Model  string   `json:"model"`
	Units  string   `json:"units,omitempty"`
	Cells  int      `json:"cells"`
	Dates  []string `json:"dates"`
	Layers []string `json:"layers"`
	Files  []string `json:"files"`
	// Statistic, such as "mean" or "count below 0", is that of a map whose Dates are periods.
	Statistic string `json:"statistic,omitempty"`
	// DistanceUnit is that of the cells' distance to the nearest station.
	DistanceUnit string `json:"distance_unit,omitempty"`
	// Thresholds give the share of the readings beyond each level that is mapped.
	Thresholds []string `json:"thresholds,omitempty"`
	// Warnings say what was assumed, left out or is doubtful.
	Warnings []string `json:"warnings,omitempty"`
}
