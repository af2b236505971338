// Package diagnose checks, station by station, that a margin has left normal
// scores that are standard normal and independent in time.
package diagnose

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
)

const (
	shownLags       = 20
	fewestResiduals = 10
	significance    = 0.01
	// notableCorrelation keeps a long record from a warning about a trifle.
	notableCorrelation = 0.2
)

// Margin diagnoses the normal scores of a panel. A snapshot has no series to test, so its readings are only counted.
func Margin(p *framework.Panel, scores framework.Matrix) result.Diagnostics {
	if len(p.Calendar.Times) == 1 {
		readings := floats.Count(func(v float64) bool { return !math.IsNaN(v) }, p.Values.Data)
		return result.Diagnostics{Readings: readings, Spacing: 1, Autocorrelations: []*float64{}, Stations: []result.StationDiagnostics{}}
	}
	d := result.Diagnostics{Spacing: spacing(p.Calendar)}
	pairs := laggedRows(p.Calendar, d.Spacing, min(shownLags, scores.Rows/2))
	year, yearPairs := yearApart(p.Calendar, d.Spacing)
	var yearly []float64
	for j, station := range p.Stations {
		series := scores.Select(nil, []int{j}).Data
		s := result.StationDiagnostics{Station: station.ID, Autocorrelations: make([]*float64, len(pairs))}
		var residuals []float64
		for i, z := range series {
			if !math.IsNaN(z) {
				residuals = append(residuals, z)
			} else if !math.IsNaN(p.Values.At(i, j)) {
				s.Lost++
			}
		}
		if s.Residuals = len(residuals); s.Residuals >= fewestResiduals {
			lags := correlogram(series, residuals, pairs)
			for k, lag := range lags {
				s.Autocorrelations[k] = lag.correlation
			}
			tested, ofYear := lags[:min(len(lags), testedLags, s.Residuals/5)], autocorrelation(series, residuals, year, yearPairs)
			if ofYear.correlation != nil {
				yearly = append(yearly, *ofYear.correlation)
			}
			if year > len(tested) {
				tested = append(tested, ofYear)
			}
			s.LjungBox, s.KolmogorovSmirnov = ljungBox(tested, s.Residuals), kolmogorovSmirnov(residuals)
		}
		d.Readings += s.Residuals + s.Lost
		d.Lost += s.Lost
		d.Correlated += rejections(s.LjungBox)
		d.Misfit += rejections(s.KolmogorovSmirnov)
		d.Stations = append(d.Stations, s)
	}
	d.Autocorrelations = meanAutocorrelations(d.Stations, len(pairs))
	if yearly != nil {
		d.Yearly = &result.Correlation{Lag: year * d.Spacing, Pairs: len(yearPairs), Value: stat.Mean(yearly, nil)}
	}
	d.Warnings = append(lossWarnings(d), correlationWarnings(d)...)
	return d
}

func rejections(t *result.Test) int {
	if t != nil && t.PValue < significance {
		return 1
	}
	return 0
}

func meanAutocorrelations(stations []result.StationDiagnostics, lags int) []*float64 {
	means := make([]*float64, lags)
	for k := range means {
		var sum, n float64
		for _, s := range stations {
			if r := s.Autocorrelations[k]; r != nil {
				sum, n = sum+*r, n+1
			}
		}
		if n > 0 {
			means[k] = new(sum / n)
		}
	}
	return means
}

func lossWarnings(d result.Diagnostics) []string {
	var losers []string
	for _, s := range d.Stations {
		if s.Lost > s.Residuals {
			losers = append(losers, s.Station)
		}
	}
	const advice = "over half of %s readings because those just before are missing; a lower margin.ar would keep them"
	switch n := len(losers); {
	case n == 0:
		return nil
	case n == 1:
		return []string{fmt.Sprintf("station %s loses "+advice, losers[0], "its")}
	case n > 5:
		losers = append(losers[:5], "…")
		fallthrough
	default:
		return []string{fmt.Sprintf("%d stations (%s) lose "+advice, n, strings.Join(losers, ", "), "their")}
	}
}

func correlationWarnings(d result.Diagnostics) []string {
	var strongest float64
	var lag int
	for k, r := range d.Autocorrelations[:min(testedLags, len(d.Autocorrelations))] {
		if r != nil && math.Abs(*r) > math.Abs(strongest) {
			strongest, lag = *r, (k+1)*d.Spacing
		}
	}
	if 4*d.Correlated < len(d.Stations) || math.Abs(strongest) < notableCorrelation {
		return nil
	}
	return []string{fmt.Sprintf("the residuals are still correlated in time (%.2f at lag %d; Ljung-Box rejects at %d of %d stations), "+
		"so BIC overstates the differences between models; a skew-t or normal margin with more lags (margin.ar) or terms in time may help",
		strongest, lag, d.Correlated, len(d.Stations))}
}
