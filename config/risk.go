package config

// Risk names the regions and events that a run reports on.
type Risk struct {
	// Regions is a GeoJSON file of polygons, and Name the property that names them.
	Regions string  `json:"regions,omitempty"`
	Name    string  `json:"name,omitempty"`
	Events  []Event `json:"events,omitempty"`
	// Draws is the number of fields to simulate, and Cells the most that cover a region.
	Draws int `json:"draws,omitempty"`
	Cells int `json:"cells,omitempty"`
}

// An Event is that more than Share of a region lies below, or above, a level. No share means a half.
type Event struct {
	Name  string   `json:"name,omitempty"`
	Below *float64 `json:"below,omitempty"`
	Above *float64 `json:"above,omitempty"`
	Share *float64 `json:"share,omitempty"`
}
