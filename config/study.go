package config

// A Study simulates a family at known values and fits it again, many times.
type Study struct {
	Family  string            `json:"family,omitempty"`
	Plugin  string            `json:"plugin,omitempty"`
	SHA256  string            `json:"sha256,omitempty"`
	Reflect bool              `json:"reflect,omitempty"`
	Options map[string]string `json:"options,omitempty"`
	// Parameters are the true values, the covariance's and the family's.
	Parameters map[string]float64 `json:"parameters"`
	// Fixed lists parameters that are held at the truth, and Free those that the family would hold.
	Fixed []string `json:"fixed,omitempty"`
	Free  []string `json:"free,omitempty"`
	// Margin is the law of the simulated readings.
	Margin SkewT `json:"margin,omitzero"`
	// Covariates are drawn for each site, uniformly between 0 and 1.
	Covariates []string `json:"covariates,omitempty"`
	Stations   []int    `json:"stations"`
	Times      []int    `json:"times"`
	// Estimators are some of ifm, ranks, full and known.
	Estimators []string `json:"estimators,omitempty"`
	Replicates int      `json:"replicates"`
	// FromTruth also climbs from the true values, to show whether the ordinary starts miss a better optimum.
	FromTruth bool `json:"from_truth,omitempty"`
}

// SkewT holds the parameters of a skew-t law. Unset, they are 5, 1, 5 and 5.
type SkewT struct {
	Location *float64 `json:"location,omitempty"`
	Scale    *float64 `json:"scale,omitempty"`
	Slant    *float64 `json:"slant,omitempty"`
	Nu       *float64 `json:"nu,omitempty"`
}

// Slurm holds what a cluster's jobs are submitted with.
type Slurm struct {
	Shards    int    `json:"shards,omitempty"`
	Partition string `json:"partition,omitempty"`
	Time      string `json:"time,omitempty"`
	Memory    string `json:"memory,omitempty"`
	Account   string `json:"account,omitempty"`
	// CPUs is the number of cores of each job.
	CPUs int `json:"cpus,omitempty"`
}
