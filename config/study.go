package config

// A Study simulates a family at known values and fits it again, many times.
type Study struct {
	Family     string             `json:"family,omitempty"`
	Plugin     string             `json:"plugin,omitempty"`
	Options    map[string]string  `json:"options,omitempty"`
	Parameters map[string]float64 `json:"parameters"`
	Stations   []int              `json:"stations"`
	Times      []int              `json:"times"`
	Estimators []string           `json:"estimators,omitempty"`
	Replicates int                `json:"replicates"`
}

// Slurm holds what a cluster's jobs are submitted with.
type Slurm struct {
	Shards    int    `json:"shards,omitempty"`
	Partition string `json:"partition,omitempty"`
	Time      string `json:"time,omitempty"`
	Memory    string `json:"memory,omitempty"`
	Account   string `json:"account,omitempty"`
}
