// Package coarse asks a margin or a covariance for much at once. One in another process
// answers in a single call, and any other through its ordinary methods.
package coarse

import (
	"github.com/tailfield/tailfield/framework"
)

// A Margin is a FittedMargin for which a call costs much more than a number does.
type Margin interface {
	// Scores is margin.Scores.
	Scores(p *framework.Panel) framework.Matrix
	// Quantiles and Laws are the functions of those names.
	Quantiles(sites []framework.Site, times []int, z framework.Matrix)
	Laws(sites []framework.Site, times []int) func(site, k int) framework.Law
}

// Quantiles replaces normal scores by the margin's values. They have a row per time and a column per site.
func Quantiles(m framework.FittedMargin, sites []framework.Site, times []int, z framework.Matrix) {
	if whole, ok := m.(Margin); ok {
		whole.Quantiles(sites, times, z)
		return
	}
	laws := make([]framework.Law, len(sites))
	for k, time := range times {
		if k == 0 || time != times[k-1] {
			for j, site := range sites {
				laws[j] = m.At(site, time)
			}
		}
		row := z.Row(k)
		for j, law := range laws {
			row[j] = law.Value(row[j])
		}
	}
}

// Laws returns the margin's law at each site and time. It serves one goroutine, which should go site by site.
func Laws(m framework.FittedMargin, sites []framework.Site, times []int) func(site, k int) framework.Law {
	if whole, ok := m.(Margin); ok {
		return whole.Laws(sites, times)
	}
	return func(site, k int) framework.Law { return m.At(sites[site], times[k]) }
}

// Failure returns what has gone wrong with a part in another process, or nil. Most
// methods of a margin or a kernel return no error, so such a part answers with NaN
// once it has failed. Ask here before trusting, or blaming, what was computed from it.
func Failure(part any) error {
	if fallible, ok := part.(interface{ Failure() error }); ok {
		return fallible.Failure()
	}
	return nil
}
