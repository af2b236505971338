// Package plugintest tests a copula family against what every family promises.
// The command "tailfield plugin check" runs the same tests on a built plugin, in
// any language.
package plugintest

import (
	"context"
	"errors"
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/conform"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// TestCopula tests a family under a model's options, which may be nil:
//
//   - its density integrates to one and has uniform margins;
//   - a gap, a smaller network and integrating a station out all agree;
//   - its simulator draws from that density, and repeats itself under one seed;
//   - each optional ability agrees with what the density implies;
//   - no call gives NaN at the bounds, or at scores far in the tails.
//
// The error names each property that broke, and the parameters at which it did.
// The verdict is the same on every run. In a test:
//
//	if err := plugintest.TestCopula(family, nil); err != nil {
//		t.Fatal(err)
//	}
//
// The family sees four sites whose coordinates and covariates have mean 0 and
// variance 1. They have an elevation, and a covariate for each name that a
// parameter's Along or an option's value gives.
func TestCopula(family framework.Copula, options framework.Options) error {
	outcomes, err := conform.Check(work.WithJobs(context.Background(), 0), driver.Local(family), options)
	if err != nil {
		return err
	}
	var broken []error
	for _, outcome := range outcomes {
		if outcome.Err != nil {
			broken = append(broken, fmt.Errorf("it does not hold that %s: %w", outcome.Property, outcome.Err))
		}
	}
	return errors.Join(broken...)
}
