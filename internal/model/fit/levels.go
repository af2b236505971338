package fit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

// expandLevels replaces each column of words in the margin's terms by its indicators, less that of the commonest level.
func (f *Fitting) expandLevels() {
	m := &f.Config.Margin
	for _, terms := range []*[]string{&m.Covariates, &m.Seasonal, &m.Scale} {
		for _, name := range *terms {
			indicators := dataset.Indicators(name, f.Data.Summary.Covariates)
			if len(indicators) == 0 {
				continue
			}
			f.warnOfLoneLevels(indicators)
			reference := slices.MaxFunc(indicators, func(a, b string) int { return having(a, f.Training) - having(b, f.Training) })
			indicators = slices.DeleteFunc(indicators, func(indicator string) bool { return indicator == reference || slices.Contains(*terms, indicator) })
			at := slices.Index(*terms, name)
			*terms = slices.Concat((*terms)[:at], indicators, (*terms)[at+1:])
			f.chose(fmt.Sprintf("%s: %s, each against %s, its commonest level", name, strings.Join(indicators, ", "), reference))
		}
	}
}

// warnOfLoneLevels names those of one station each. Such a slope takes up all that the station says, and is often a slip of the pen.
func (f *Fitting) warnOfLoneLevels(indicators []string) {
	for _, indicator := range indicators {
		if having(indicator, f.Training) == 1 {
			f.Warn("only one training station has %q; check its spelling, as levels are compared as written, or join it to another level", indicator)
		}
	}
}

// having counts the stations that have an indicator's level.
func having(indicator string, p *framework.Panel) (count int) {
	for _, s := range p.Stations {
		count += int(s.Covariates[indicator])
	}
	return count
}

// familyFor returns the margin without the levels that some of the training stations lack, as those of a fold may.
func (f *Fitting) familyFor(p *framework.Panel) (framework.Margin, error) {
	m, dropped := f.Config.Margin, false
	for _, terms := range []*[]string{&m.Covariates, &m.Seasonal, &m.Scale} {
		*terms = slices.DeleteFunc(slices.Clone(*terms), func(name string) bool {
			absent := dataset.IsIndicator(name) && !slices.ContainsFunc(p.Stations, func(s framework.Site) bool { return s.Covariates[name] != 0 })
			dropped = dropped || absent
			return absent
		})
	}
	if !dropped || f.Own.Margin != nil || f.OutsideMargin.Named() {
		return f.family, nil
	}
	return margin.New(m)
}
