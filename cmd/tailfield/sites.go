package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/words"
)

// readSites reads the table that --at names, and warns of the sites for which the stations cannot speak.
func readSites(cmd *cobra.Command, a *analysis.Analysis, path string) ([]framework.Site, error) {
	sites, err := a.ReadSites(path)
	if err != nil {
		return nil, err
	}
	var doubts []string
	if ids := farSites(a.Panel(), sites); ids != nil {
		doubts = append(doubts, fmt.Sprintf("the model extrapolates to %s (%s) farther from every station than the network is wide; are the coordinates swapped, or in another system?",
			words.Count(len(ids), "site"), words.List(ids, 5)))
	}
	used := slices.Concat(a.Result.Margin.Covariates, []string{a.Result.Config.Covariance.Vertical})
	slices.Sort(used)
	for _, name := range slices.Compact(used) {
		if ids, low, high := sitesOutOfRange(a.Panel().Stations, sites, name); ids != nil {
			doubts = append(doubts, fmt.Sprintf("the model extrapolates to %s (%s) outside the stations' range of %s, %g to %g; check that the unit is theirs",
				words.Count(len(ids), "site"), words.List(ids, 5), name, low, high))
		}
	}
	printWarnings(cmd.ErrOrStderr(), doubts)
	return sites, nil
}

// farSites lists the sites whose nearest station is farther than any two stations are apart.
func farSites(p *framework.Panel, sites []framework.Site) (ids []string) {
	width := 0.0
	for j, a := range p.Stations {
		for _, b := range p.Stations[:j] {
			width = max(width, a.Distance(b))
		}
	}
	index := p.Index()
	for _, s := range sites {
		if index.Nearest(s.Position, 1, nil)[0].Distance > width {
			ids = append(ids, s.ID)
		}
	}
	return ids
}

// sitesOutOfRange lists the sites at which a covariate lies outside the stations' range, and gives that range.
func sitesOutOfRange(stations, sites []framework.Site, covariate string) (ids []string, low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, s := range stations {
		if v, ok := s.Covariates[covariate]; ok {
			low, high = min(low, v), max(high, v)
		}
	}
	for _, s := range sites {
		if v, ok := s.Covariates[covariate]; ok && (v < low || v > high) {
			ids = append(ids, s.ID)
		}
	}
	return ids, low, high
}
