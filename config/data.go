package config

// Data says where the readings are and how to read them.
type Data struct {
	Stations string `json:"stations,omitempty"`
	// Observations are paths or globs.
	Observations []string `json:"observations,omitempty"`
	// Holdout is a file of station ids, or a fraction such as 0.27.
	Holdout string            `json:"holdout,omitempty"`
	Columns map[string]string `json:"columns,omitempty"`
	Units   string            `json:"units,omitempty"`
	// EPSG names the system of planar coordinates.
	EPSG int `json:"epsg,omitempty"`
}
