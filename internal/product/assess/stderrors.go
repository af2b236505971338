package assess

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/sandwich"
	"github.com/tailfield/tailfield/internal/model/space"
)

// addMarginErrors gives the result the comparison margin's standard errors, and returns the derivatives that the models share.
func (a *Findings) addMarginErrors() *sandwich.Margin {
	m := sandwich.NewMargin(a.Comparison.FittedMargin, a.Training)
	if p, ok := a.Comparison.FittedMargin.(framework.Parametric); ok {
		// If this fails so do the models' errors, whose notes say why.
		if c, err := m.Covariance(); err == nil {
			a.Result.Margin.StdErrors = sandwich.MarginErrors(p, c)
		}
	}
	if a.Config.Tail != 0 { // the tail's limit does not move with the margin, but readings cross it
		return sandwich.NewMargin(struct{ framework.FittedMargin }{a.Comparison.FittedMargin}, a.Training)
	}
	return m
}

// addStdErrors gives a model's comparison fit its standard errors, or a note of why it has none.
func (a *Findings) addStdErrors(ctx context.Context, m *fit.Model, shared *sandwich.Margin) error {
	f, row := m.Comparison, &m.Row.Fit
	p, parametric := f.Margin.(framework.Parametric)
	if row.Status == result.Unconverged {
		row.Notes = append(row.Notes, "no standard errors: the fit did not converge")
		return nil
	}
	if len(row.Free) == 0 && !parametric {
		return nil
	}
	s, c, err := a.covarianceOf(ctx, m, shared)
	if err != nil {
		row.Notes = append(row.Notes, "no standard errors: "+err.Error())
		return ctx.Err()
	}
	f.Uncertainty = &fit.Uncertainty{Estimate: c.X, Covariance: c.Data}
	row.StdErrors, row.Notes = sandwich.CopulaErrors(s, c), append(row.Notes, withheld(s, c)...)
	maps.Copy(row.StdErrors, sandwich.DerivedErrors(f.Model, s, c))
	if row.Margin != nil {
		row.Margin.StdErrors = sandwich.MarginErrors(p, c)
	}
	if row.Margin != nil && a.IsSnapshot() && f.Margin == a.Comparison.FittedMargin {
		a.Result.Margin.StdErrors = row.Margin.StdErrors
	}
	if (a.Config.Tail != 0 || !parametric && !fit.IsRanked(f.Margin)) && !fit.IsUniform(f.Margin) {
		row.Notes = append(row.Notes, "the standard errors take the margin as known, and so may be too small")
	}
	return nil
}

func (a *Findings) covarianceOf(ctx context.Context, m *fit.Model, shared *sandwich.Margin) (s *space.Space, c *sandwich.Covariance, err error) {
	f, scores, full := m.Comparison, a.Comparison.Data(), a.Config.Estimator == "full"
	if full {
		scores = fit.ScoresOf(f.Margin, a.Training)
	}
	l, err := a.Likelihood(ctx, m, a.Training.Stations, scores)
	if err != nil {
		return nil, nil, err
	}
	defer l.Close()
	switch {
	case full && a.IsSnapshot():
		joint := a.Joint(l, f.Margin, a.Training)
		x, lower, upper := joint.Margin.Coordinates()
		c, err = sandwich.Observed(ctx, joint.Evaluate, slices.Concat(f.Estimate.X, x), slices.Concat(l.Space.Lower, lower), slices.Concat(l.Space.Upper, upper))
	case full:
		c, err = sandwich.Full(ctx, l, f.Estimate.X, f.Margin, a.Training)
	default:
		c, err = sandwich.IFM(ctx, l, f.Estimate.X, shared)
	}
	return l.Space, c, err
}

// withheld says which free parameters have no standard error, and why.
func withheld(s *space.Space, c *sandwich.Covariance) (notes []string) {
	names := map[sandwich.State][]string{}
	for k, state := range c.States {
		if k < len(s.Free) {
			names[state] = append(names[state], s.Names[s.Free[k]])
		} else if state == sandwich.Flat {
			names[state] = append(names[state], "part of the margin")
			break
		}
	}
	note := func(state sandwich.State, reason string) {
		if len(names[state]) > 0 {
			notes = append(notes, "no standard error for "+strings.Join(names[state], ", ")+" ("+reason+"); the others are conditional on that")
		}
	}
	note(sandwich.OnBound, "on a bound")
	note(sandwich.Flat, "not determined by the data")
	return notes
}
