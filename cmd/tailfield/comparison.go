package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
)

// printResult writes the comparison for the terminal.
func printResult(w io.Writer, r *result.Result) {
	d := r.Data
	if d.Times == 1 {
		fmt.Fprintf(w, "A snapshot of %d samples (%d held out)\n", d.Stations, len(d.Holdout))
	} else {
		fmt.Fprintf(w, "%d stations (%d held out), %d dates from %s to %s, %d values\n", d.Stations, len(d.Holdout), d.Times, d.First, d.Last, d.Values)
	}
	if len(r.Defaults) > 0 {
		fmt.Fprintf(w, "\nChosen from the data:\n  %s\n", strings.Join(r.Defaults, "\n  "))
	}
	rows := [][]string{{"model", "status", "loglik", "BIC", "Δρ", "Δ_L", "Δ_U", "Δ3", "RMSE", "CRPS", "90% cover", "CV RMSE", "CV CRPS", "CV cover", "Brier", "joint"}}
	for _, m := range r.Models {
		name, delta := m.Name, make([]string, 4)
		if name == r.Selected {
			name += " *"
		} else if r.Verdict != nil && slices.Contains(r.Verdict.Tied, name) {
			name += " ="
		}
		if d, f := m.Delta, m.NoiseFloor; d != nil && f != nil {
			delta = []string{deltaCell(d.Rho, f.Rho), deltaCell(d.Lower, f.Lower), deltaCell(d.Upper, f.Upper), deltaCell(d.Skew, f.Skew)}
		}
		rows = append(rows, slices.Concat([]string{name, string(m.Status), cell(m.LogLikelihood, 1), cell(m.BIC, 1)}, delta, skillCells(m.Skill), []string{brierCell(m.Skill), jointCell(m.Joint)}))
	}
	for _, b := range r.Baselines {
		rows = append(rows, slices.Concat([]string{b.Name, "baseline"}, make([]string, 6), skillCells(b.Skill), []string{brierCell(b.Skill), ""}))
	}
	fmt.Fprintln(w)
	printTable(w, rows, 2)
	if d := r.Dependence; d != nil && !math.IsNaN(d.Rho) {
		fmt.Fprintln(w, "\nIn brackets: the noise floor, which is the Δ of data simulated from the model itself")
		if !math.IsNaN(d.Normal) {
			fmt.Fprintf(w, "Mean tail-weighted dependence in the data: ϱ_L %s, ϱ_U %s; a Gaussian copula would give ϱ_N %s\n",
				cell(&d.Lower, 3), cell(&d.Upper, 3), cell(&d.Normal, 3))
		}
	}
	if m := r.Model(r.Selected); m != nil && m.LogLikelihoodError != nil {
		fmt.Fprintf(w, "The loglik is that of censored readings, with a Monte Carlo error of about %s\n", words.Significant(*m.LogLikelihoodError, 1))
	}
	if m := r.Model(r.Selected); m != nil && m.TotalLogLikelihood != nil {
		fmt.Fprintf(w, "The loglik is the copula's. The BIC goes by the total with the margin's, which for %s is %s\n", m.Name, cell(m.TotalLogLikelihood, 1))
	}
	if r.Config.Likelihood == "local" {
		fmt.Fprintln(w, "The likelihood is local: its loglik and BIC do not compare with those of an exact fit")
	}
	if r.Selected == "" {
		fmt.Fprintln(w, "\nNo model converged, so none is selected.")
	} else {
		fmt.Fprintf(w, "\n* Selected by BIC: %s\n", r.Selected)
	}
	if r.Verdict != nil {
		printVerdict(w, r.Verdict)
	}
}

func printVerdict(w io.Writer, v *result.Verdict) {
	if len(v.Tied) > 0 {
		fmt.Fprintf(w, "= Tied with it: %s\n", strings.Join(v.Tied[1:], ", "))
	}
	fmt.Fprintf(w, "\n%s\n", v.Headline)
	const width = 100
	for _, paragraph := range v.Summary {
		line := "-"
		for _, word := range strings.Fields(paragraph) {
			if utf8.RuneCountInString(line+word) >= width {
				fmt.Fprintln(w, line)
				line = " "
			}
			line += " " + word
		}
		fmt.Fprintln(w, line)
	}
}

func deltaCell(delta, floor float64) string {
	if math.IsNaN(delta + floor) {
		return cell(&delta, 3)
	}
	return fmt.Sprintf("%.3f (%s)", delta, strings.TrimPrefix(cell(&floor, 3), "0"))
}

func skillCells(s result.Skill) (cells []string) {
	for _, h := range []*result.Holdout{s.Holdout, s.CrossValidation} {
		if h == nil {
			cells = append(cells, "", "", "")
			continue
		}
		cells = append(cells, scoreCell(&h.RMSE), scoreCell(h.CRPS), cell(h.Coverage90, 3))
	}
	return cells
}

// jointCell is the held-out stations' joint log density per reading.
func jointCell(j *result.Joint) string {
	if j == nil {
		return ""
	}
	return cell(&j.PerReading, 3)
}

// brierCell is the score of the chance of a wet day.
func brierCell(s result.Skill) string {
	if h := cmp.Or(s.Holdout, s.CrossValidation); h != nil && h.Rain != nil {
		return words.Significant(h.Rain.BrierWet, 3)
	}
	return ""
}
