package fit

import (
	"fmt"

	"github.com/tailfield/tailfield/config"
)

const (
	exact = "exact"
	local = "local"
)

// mostExact is the largest network that gets the exact likelihood by default. Its cost grows with the cube of the stations.
const mostExact = 500

// IsLocal reports whether a config gives so many training stations the local likelihood.
func IsLocal(c config.Config, stations int) bool {
	open := c.Likelihood == "auto" || c.Likelihood == "" && c.Preset == ""
	return c.Likelihood == local || open && stations > mostExact
}

// chooseLikelihood takes one for all models, as the two do not compare.
func (f *Fitting) chooseLikelihood() {
	c, stations := &f.Config, len(f.Training.Stations)
	asked := c.Likelihood
	if IsLocal(*c, stations) {
		c.Likelihood = local
	} else {
		c.Likelihood = exact
	}
	switch {
	case asked == c.Likelihood || asked == "" && c.Preset != "":
	case c.Likelihood == local:
		f.chose(fmt.Sprintf("likelihood: local, as %d stations are more than %d; each block of them depends on its neighbours alone", stations, mostExact))
	default:
		f.chose(fmt.Sprintf("likelihood: exact, as there are at most %d stations", mostExact))
	}
}
