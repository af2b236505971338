package assess

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"strconv"

	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// WriteTables writes the numbers behind the comparison, for those who go on in R or Python.
func (a *Findings) WriteTables(_ context.Context, dir string) error {
	write := func(name string, fill func(*sheet.Sheet)) error {
		var s sheet.Sheet
		fill(&s)
		return files.WriteBytes(filepath.Join(dir, name), s.Bytes())
	}
	err := errors.Join(write("uniforms.csv", a.uniformsTable), write("loglik.csv", a.logLikelihoodTable), write("holdout.csv", a.holdoutTable))
	if a.IsSnapshot() {
		return errors.Join(err, write("variogram.csv", a.variogramTable))
	}
	return errors.Join(err, write("pairs.csv", a.pairsTable), write("chi.csv", a.chiTable))
}

func (a *Findings) variogramTable(s *sheet.Sheet) {
	s.Text("model", "distance", "pairs", "data", "expected", "distance_unit").End()
	for _, m := range a.Fitted() {
		for i, lag := range a.Variogram {
			s.Text(m.Name).Number(lag.Distance).Int(lag.Count).Number(lag.Semivariance).Number(a.Evidence[m].Variogram[i])
			s.Text(crs.DistanceUnit(a.Training.Frame)).End()
		}
	}
}

func (a *Findings) uniformsTable(s *sheet.Sheet) {
	s.Text("date")
	for _, station := range a.Training.Stations {
		s.Text(station.ID)
	}
	s.End()
	for _, t := range fit.UsedRows(a.Comparison.Scores) {
		s.Text(a.Training.Calendar.Label(t))
		for j, z := range a.Comparison.Scores.Row(t) {
			u := min(special.CDF(z), math.Nextafter(1, 0))
			if side := limits.At(a.Comparison.Sides, t, j); side != 0 {
				s.Text(limits.Sign(side) + strconv.FormatFloat(u, 'g', -1, 64))
			} else {
				s.Exact(u)
			}
		}
		s.End()
	}
}

func (a *Findings) pairsTable(s *sheet.Sheet) {
	s.Text("station_1", "station_2", "distance", "source", "rho", "lower", "upper", "skew", "normal", "distance_unit").End()
	unit := crs.DistanceUnit(a.Training.Frame)
	rows := func(source string, measures []measure.Measures) {
		for i, m := range measures {
			one, other := a.Training.Stations[a.Pairs[i].J], a.Training.Stations[a.Pairs[i].K]
			s.Text(one.ID, other.ID).Number(one.Distance(other)).Text(source)
			s.Number(m.Spearman).Number(m.Lower).Number(m.Upper).Number(m.Skew).Number(m.Normal).Text(unit).End()
		}
	}
	rows("empirical", a.Empirical)
	for _, m := range a.Fitted() {
		rows(m.Name, a.Evidence[m].Measures)
	}
}

func (a *Findings) chiTable(s *sheet.Sheet) {
	s.Text("model", "tail", "u", "distance", "nearest", "farthest", "pairs", "data", "expected", "q0.025", "q0.975", "distance_unit").End()
	unit := crs.DistanceUnit(a.Training.Frame)
	for _, m := range a.Fitted() {
		for i, e := range a.Evidence[m].Chi {
			c := a.Chi.Cells[i]
			band := a.Chi.Bands[c.Band]
			s.Text(m.Name, c.Tail.String()).Number(c.U()).Number(band.Mean).Number(band.Nearest).Number(band.Farthest).Int(len(band.Pairs))
			s.Number(c.Data).Number(e.Mean).Number(e.Low).Number(e.High).Text(unit).End()
		}
	}
}

func (a *Findings) logLikelihoodTable(s *sheet.Sheet) {
	models := a.Fitted()
	s.Text("date")
	for _, m := range models {
		s.Text(m.Name)
	}
	s.End()
	for _, t := range fit.UsedRows(a.Comparison.Scores) {
		s.Text(a.Training.Calendar.Label(t))
		for _, m := range models {
			s.Exact(m.Comparison.Estimate.Rows[t])
		}
		s.End()
	}
}

func (a *Findings) holdoutTable(s *sheet.Sheet) {
	s.Text("model", "split", "station", "date", "observed", "estimate", "sd", "q0.05", "q0.95", "pit", "crps", "limit").End()
	rows := func(name, split string, records []score.Record) {
		for _, r := range records {
			s.Text(name, split, r.Station, a.Training.Calendar.Label(r.Row)).Number(r.Observed)
			s.Number(r.Estimate).Number(r.SD).Number(r.Q05).Number(r.Q95).Number(r.PIT).Number(r.CRPS).Text(limits.Sign(r.Side)).End()
		}
	}
	both := func(name string, e *Evidence) {
		rows(name, "holdout", e.held)
		rows(name, "cross_validation", e.folded)
	}
	for _, m := range a.Fitted() {
		both(m.Name, a.Evidence[m])
	}
	for i, b := range a.Result.Baselines {
		both(b.Name, &a.baselines[i])
	}
}
