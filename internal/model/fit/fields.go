package fit

import (
	"maps"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/dated"
)

// Fields are the grids that give covariates at any place. Several goroutines may use them at once.
type Fields interface {
	Has(name string) bool
	// Sample returns a row per time and a column per site, with NaN where the grids have no value.
	Sample(name string, sites []framework.Site, times []int) (framework.Matrix, error)
	Close()
}

type noFields struct{ Fields }

func (noFields) Has(string) bool { return false }
func (noFields) Close()          {}

// Dated lists the margin's covariates that change by date.
func (s *Set) Dated() []string { return dated.Among(s.Result.Margin.Covariates, s.Record.Stations) }

// CheckDated refuses readings that lack the value of a covariate. The advice ends the error.
func CheckDated(p *framework.Panel, names []string, advice string) error {
	if lack := dated.BesideReadings(p, names); lack != nil {
		return fault.Input("%s, where there are readings; %s. A word, a code such as -99 or 999.9, and a %s that a grid covers only in part count as no value",
			lack.Words(p.Calendar.Step, "station"), advice, p.Calendar.Step)
	}
	return nil
}

// chooseFields adds the config's fields to the margin's usual covariates, unless the config lists those.
func (f *Fitting) chooseFields() {
	c := &f.Config
	if c.Margin.Covariates != nil || len(c.Data.Fields) == 0 {
		return
	}
	usual, _ := margin.Defaults(c.Margin, f.usable())
	if usual.Climate == "" { // such a margin has no terms
		return
	}
	c.Margin.Covariates = usual.Covariates
	for _, name := range slices.Sorted(maps.Keys(c.Data.Fields)) {
		if !slices.Contains(c.Margin.Covariates, name) {
			c.Margin.Covariates = append(c.Margin.Covariates, name)
		}
	}
	f.chose("margin.covariates: [" + strings.Join(c.Margin.Covariates, ", ") + "], as every station has them, in its list or from data.fields")
}

// refuseDated refuses what the models could not do with the covariates that change by date.
func (f *Fitting) refuseDated() error {
	c, p := f.Config, f.Data.Panel
	elsewhere := append([]string{c.Covariance.Vertical}, c.Plugins.Covariates...)
	for _, m := range c.Models {
		elsewhere = slices.AppendSeq(append(elsewhere, m.Covariance.Vertical), maps.Values(m.Options))
	}
	if names := dated.Among(elsewhere, p.Stations); names != nil {
		return fault.Input("%s changes by date, so it cannot reach a covariance, a family or a plugin; name it in margin.covariates alone", slices.Min(names))
	}
	return CheckDated(p, dated.Among(c.Margin.Covariates, p.Stations),
		"give it values there, or leave those readings out with data.from, data.to or data.exclude")
}

// warnOfIdleFields names those that no model uses.
func (f *Fitting) warnOfIdleFields() {
	for _, name := range slices.Sorted(maps.Keys(f.Config.Data.Fields)) {
		if models := f.Fitted(); len(models) > 0 && !slices.ContainsFunc(models, func(m *Model) bool { return slices.Contains(m.Supplied, name) }) {
			f.Warn("no model uses the field %s; name it in margin.covariates, which a built-in skew-t, normal or rain margin takes", name)
		}
	}
}

// contrasted returns the margin with the slopes along dated covariates that suit prediction, or nil if it has no others.
func contrasted(m framework.FittedMargin) (framework.FittedMargin, error) {
	if able, ok := m.(interface {
		Contrasted() (framework.FittedMargin, error)
	}); ok {
		return able.Contrasted()
	}
	return nil, nil
}
