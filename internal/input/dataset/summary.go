package dataset

import (
	"math"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/dated"
)

// summarise fills in the counts of the summary.
func (d *Dataset) summarise() {
	p, s := d.Panel, &d.Summary
	s.Stations, s.Times, s.Units = p.Values.Cols, p.Values.Rows, d.config.Data.Units
	s.Step, s.First, s.Last = p.Calendar.Step, p.Calendar.Label(0), p.Calendar.Label(s.Times-1)
	s.Min, s.Max = math.Inf(1), math.Inf(-1)
	counts, sum := make([]int, s.Stations), 0.0
	for cell, v := range p.Values.Data {
		if !math.IsNaN(v) {
			counts[cell%s.Stations]++
			s.Values, sum, s.Min, s.Max = s.Values+1, sum+v, min(s.Min, v), max(s.Max, v)
		}
	}
	s.Mean = sum / float64(s.Values)
	if s.Censored = floats.Count(func(side float64) bool { return side != 0 }, p.Sides.Data); s.Censored > 0 {
		log{s}.note("%s written as a limit, and known only to lie on one side of it", words.Count(s.Censored, "value")+map[bool]string{true: " is", false: " are"}[s.Censored == 1])
	}
	s.Gaps.Values, s.Gaps.Fewest = s.Stations*s.Times-s.Values, s.Times
	s.Gaps.Times = p.Calendar.Times[s.Times-1] - p.Calendar.Times[0] + 1 - s.Times

	var points orb.MultiPoint
	for j, station := range p.Stations {
		if counts[j] < s.Times {
			s.Gaps.Stations, s.Gaps.Fewest = s.Gaps.Stations+1, min(s.Gaps.Fewest, counts[j])
		}
		points = append(points, station.Point)
	}
	bound := points.Bound()
	s.Planar, s.Bounds = p.Frame.Planar, [4]float64{bound.Left(), bound.Bottom(), bound.Right(), bound.Top()}
	s.EPSG, s.DistanceUnit = p.Frame.EPSG, crs.DistanceUnit(p.Frame)
	d.ListCovariates()
	for _, j := range d.Holdout {
		s.Holdout = append(s.Holdout, p.Stations[j].ID)
	}
}

// ListCovariates enters the stations' in the summary.
func (d *Dataset) ListCovariates() {
	covariates := map[string]bool{}
	for _, station := range d.Panel.Stations {
		for name := range station.Covariates {
			covariates[name] = true
		}
	}
	d.Summary.Covariates, d.Summary.Dated = sortedKeys(covariates), dated.Names(d.Panel.Stations)
}
