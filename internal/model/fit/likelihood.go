package fit

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/plugins"
)

const (
	exact = "exact"
	local = "local"
)

// The exact likelihood is the default up to so many training stations, whose cube its cost grows with, and so many in all, which a map is given.
const mostExact, mostExactInAll = 500, 2000

// IsLocal reports whether the models have the local likelihood.
func (s *Set) IsLocal() bool { return s.Config.Likelihood == local }

// chooseLikelihood takes one for all models, as the two do not compare.
func (f *Fitting) chooseLikelihood() {
	c, training, all := &f.Config, len(f.Training.Stations), len(f.Data.Panel.Stations)
	switch {
	case c.Likelihood == exact || c.Likelihood == local:
	case c.Likelihood == "" && c.Preset != "":
		c.Likelihood = exact
	case training > mostExact || all > mostExactInAll:
		c.Likelihood = local
		f.chose(fmt.Sprintf("likelihood: local, as %d stations are many; each block of them depends on its neighbours alone", all))
	default:
		c.Likelihood = exact
		f.chose(fmt.Sprintf("likelihood: exact, as there are at most %d training stations", mostExact))
	}
}

// bytesPerPair is what an exact fit takes in the host and the plugins together, as measured, for each pair of stations and busy core.
// A model keeps a core busy for each of its starts, which are seldom more than usualStarts.
const bytesPerPair, usualStarts = 200, 8

// checkMemory refuses a fit that would run out of it.
func (f *Fitting) checkMemory(ctx context.Context) error {
	p := f.Data.Panel
	stations, panel := float64(len(p.Stations)), dataset.BytesToFit(len(p.Values.Data))
	size := fmt.Sprintf("%d stations and %s", len(p.Stations), words.Count(p.Values.Rows, "date"))
	err := memory.Check(panel, "a fit to "+size, "fit fewer dates with data.from and data.to, or their monthly means with data.average")
	if err != nil || f.IsLocal() {
		return err
	}
	busy := min(work.Jobs(ctx), usualStarts*cmp.Or(len(f.Config.Models), len(plugins.DefaultModels())))
	return memory.Check(panel+bytesPerPair*stations*stations*float64(busy), "the exact likelihood of "+size, "set likelihood to local, or lower --jobs")
}
