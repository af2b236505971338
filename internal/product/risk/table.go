package risk

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/base/sheet"
)

// Table returns the function that writes risk.csv into a folder.
func Table(r *result.Risk) func(_ context.Context, dir string) error {
	return func(_ context.Context, dir string) error {
		return files.Write(filepath.Join(dir, "risk.csv"), func(w io.Writer) error { return WriteCSV(w, r) })
	}
}

// WriteCSV writes a row per region, event, date and model.
func WriteCSV(w io.Writer, r *result.Risk) error {
	var s sheet.Sheet
	s.Text("region", "date", "model", "probability", "mc_error", "bound", "draws", "event")
	dated := len(r.Cases) > 0 && r.Cases[0].Observed == nil
	if dated {
		spreadHeader(&s, "share")
		spreadHeader(&s, "mean")
	} else {
		countHeader(&s, "steps")
		countHeader(&s, "episodes")
		s.Text("stations", "observed_of", "observed_steps", "observed_episodes", "stations_bound", "stations_steps", "stations_steps_q0.05", "stations_steps_q0.95", "stations_episodes")
	}
	s.End()
	for _, c := range r.Cases {
		for _, a := range c.Answers {
			s.Text(c.Region, a.Date, a.Model).Number(a.Probability).Number(a.MCError).Text(string(a.Bound)).Int(a.Draws).Text(c.Event.Name)
			if dated {
				spreadCells(&s, a.Share)
				spreadCells(&s, a.Mean)
			} else {
				countCells(&s, a.Region.Steps)
				countCells(&s, a.Region.Episodes)
				stationCells(&s, c.Observed, a.Stations)
			}
			s.End()
		}
	}
	return s.Flush(w)
}

func spreadHeader(s *sheet.Sheet, name string) {
	s.Text(name, name+"_sd")
	for _, p := range spreadProbabilities {
		s.Text(fmt.Sprintf("%s_q%g", name, p))
	}
}

func spreadCells(s *sheet.Sheet, d *result.Spread) {
	s.Number(d.Mean).Number(d.SD)
	for _, q := range d.Quantiles {
		s.Number(q)
	}
}

func countHeader(s *sheet.Sheet, name string) {
	s.Text(name, name+"_mc_error", name+"_low", name+"_high", name+"_q0.05", name+"_q0.95", name+"_per_year")
}

func countCells(s *sheet.Sheet, c result.Count) {
	interval, perYear := [2]float64{math.NaN(), math.NaN()}, math.NaN()
	if c.Interval != nil {
		interval = *c.Interval
	}
	if c.PerYear != nil {
		perYear = *c.PerYear
	}
	s.Number(c.Expected).Number(c.MCError).Number(interval[0]).Number(interval[1]).Int(c.Range[0]).Int(c.Range[1]).Number(perYear)
}

func stationCells(s *sheet.Sheet, o *result.Observed, f *result.Frequency) {
	s.Int(len(o.Stations)).Int(o.Of).Int(o.Steps).Int(o.Episodes)
	s.Text(string(f.Bound)).Number(f.Steps.Expected).Int(f.Steps.Range[0]).Int(f.Steps.Range[1]).Number(f.Episodes.Expected)
}
