package fit

import (
	"context"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// keepZerosExact sets aside the default that censors a pile of zeros, if the config could then fit nothing, and a continuous margin can bear so many.
func (f *Fitting) keepZerosExact(ctx context.Context) {
	c := &f.Config
	isFull := c.Estimator == "full"
	censoredAnyway := c.Margin.Bounds != (config.Bounds{}) || c.Tail != 0 || f.Data.Panel.Sides.Rows > 0
	if c.Margin.Family != "" || censoredAnyway || f.IsSnapshot() || !isFull && len(c.Models) == 0 { // the default models take them
		return
	}
	share, piled := limits.PileAtZero(f.Training)
	if !piled || !f.Data.BearsExactZeros() {
		return
	}
	why, wayOut := "estimator: full takes no censored readings", "use estimator: ifm"
	if !isFull {
		if slices.ContainsFunc(c.NamedModels(), func(m config.Model) bool { return f.mayTakeLimits(ctx, m) }) {
			return
		}
		why, wayOut = "none of the models takes censored readings", "use a built-in family, or give the plugin that ability"
	}
	c.Margin.Family = "skew-t"
	f.chose("margin.family: skew-t, as " + why)
	f.Warn("%.0f%% of the readings are 0, and are fitted as exact ones, as %s; predictions near 0 are doubtful, so %s", 100*share, why, wayOut)
}

// mayTakeLimits asks a model's plugin. One that will not answer says why when it is fitted.
func (f *Fitting) mayTakeLimits(ctx context.Context, m config.Model) bool {
	process, err := host.Start(ctx, SourceOf(f.Config, m))
	if err != nil {
		return true
	}
	defer func() { _ = process.Close() }() // it is gone either way
	family, err := copula.Open(ctx, process, m.Options, m.Reflect)
	return err != nil || family.Censored
}
