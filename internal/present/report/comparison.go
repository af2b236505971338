package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

// An entry is a model or a baseline, as the comparison has it.
type entry struct {
	result.Model
	baseline bool
	// scores are those that the verdict goes by, and nil if there are none.
	scores *result.Holdout
}

// entries lists the models by BIC, then those that failed, then the baselines.
func (in *Input) entries() (entries []entry) {
	for _, m := range in.Models {
		entries = append(entries, entry{Model: m})
	}
	failed := new(math.Inf(1))
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(*cmp.Or(a.BIC, failed), *cmp.Or(b.BIC, failed)) })
	for _, b := range in.Baselines {
		entries = append(entries, entry{Model: result.Model{Name: b.Name, Skill: b.Skill, Fit: result.Fit{Status: "baseline", Reason: b.Reason}}, baseline: true})
	}
	for i, e := range entries {
		if entries[i].scores = e.Holdout; in.folded() {
			entries[i].scores = e.CrossValidation
		}
		if e.Differences == nil {
			entries[i].Differences = new(result.Differences)
		}
	}
	return entries
}

func (in *Input) folded() bool { return in.Verdict.Split == "cross_validation" }

func (in *Input) splitName() string {
	if in.folded() {
		return "Cross-validation"
	}
	return "Held-out " + in.unit() + "s"
}

// deltas are the four Δ in the table's order.
func deltas(d *result.Delta) [4]float64 {
	if d == nil {
		return [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	return [4]float64{d.Rho, d.Lower, d.Upper, d.Skew}
}

// skill returns the RMSE, the CRPS and the coverage.
func skill(h *result.Holdout) (rmse, crps, coverage float64) {
	if h == nil {
		return math.NaN(), math.NaN(), math.NaN()
	}
	return h.RMSE, value(h.CRPS), value(h.Coverage90)
}

// gap returns a difference and the ends of its interval.
func gap(d *result.Difference) (estimate, low, high float64) {
	switch {
	case d == nil:
		return math.NaN(), math.NaN(), math.NaN()
	case d.Interval == nil:
		return d.Estimate, math.NaN(), math.NaN()
	}
	return d.Estimate, d.Interval[0], d.Interval[1]
}

// title is the config's, or else the name of the readings' column, unless that says nothing.
func (in *Input) title() string {
	if in.Config.Title != "" || slices.Contains([]string{"", "value", "values"}, strings.ToLower(in.Variable)) {
		return in.Config.Title
	}
	return in.Variable
}

func (in *Input) subject() string {
	d := in.Data
	text := fmt.Sprintf("%s stations, %s dates from %s to %s", words.Whole(d.Stations), words.Whole(d.Times), d.First, d.Last)
	if in.snapshot() {
		text = words.Whole(d.Stations) + " samples"
	}
	if d.Units != "" {
		text += ", in " + d.Units
	}
	return text
}

func (in *Input) comparison() Section {
	caption := markup("Lower is better, except for the log-likelihood, and for coverage, which should be near 90%%.")
	if !in.snapshot() {
		caption += " “Behind by” is the distance to the selected model's BIC, with its 95% interval. " +
			"Each Δ is the mean gap between data and model over pairs of stations: in rank correlation (ρ), in the lower and upper tails (L, U), and in asymmetry (3). " +
			"Under it is its noise floor, the Δ that data simulated from the model itself would get, so a Δ near its floor is as good as these data can show."
	}
	if in.lead().Joint != nil {
		caption += " Joint is the log density of all held-out readings together, given the other stations, per reading: higher is better."
	}
	if e := in.lead().LogLikelihoodError; e != nil {
		caption += markup(" The log-likelihood is that of censored readings, with a Monte Carlo error of about %s.", words.Significant(*e, 1))
	}
	if in.Config.Estimator == "full" {
		caption += " The log-likelihood and BIC include the margin's."
	}
	return Section{ID: "comparison", Title: "Comparison", Blocks: []Block{in.terms(), {Table: in.comparisonTable(), Caption: caption}, in.modelLines(), in.intervals()}}
}

func (in *Input) comparisonTable() *Table {
	t := Table{
		Groups: []Group{{"", 1}, {"Likelihood", 4}, {"Misfit of dependence (noise floor below)", 4}, {in.inUnits(in.splitName()), 3}, {"Held out", 1}},
		Head: []template.HTML{
			"Model", "Free", "Log-lik.", "BIC", "Behind by", "Δ<sub>ρ</sub>", "Δ<sub>L</sub>", "Δ<sub>U</sub>", "Δ<sub>3</sub>", "RMSE", "CRPS", "90% cover", "Joint",
		},
	}
	var losses [][]float64
	for _, e := range in.entries() {
		row, none := in.modelRow(e.Name), math.NaN()
		if row.Note = in.standing(e); e.baseline {
			row.Colour, row.Marked = chart.Hex(chart.Grey), false
		}
		free, behind := Cell{}, Cell{}
		if e.BIC != nil {
			free.Text = words.Whole(len(e.Free))
		}
		if estimate, low, high := gap(e.Differences.BIC); finite(estimate) {
			if behind.Text = words.Fixed(estimate, 1); finite(low) {
				behind.Note = words.Fixed(low, 0) + " to " + words.Fixed(high, 0)
			}
		}
		row.Cells = []Cell{free, {Text: words.Fixed(logLikelihood(e.Fit), 1)}, {Text: words.Fixed(value(e.BIC), 1), Best: row.Marked}, behind}
		delta, floor := deltas(e.Delta), deltas(e.NoiseFloor)
		for k := range delta {
			row.Cells = append(row.Cells, Cell{Text: words.Fixed(delta[k], 3), Note: words.Fixed(floor[k], 3)})
		}
		rmse, crps, coverage := skill(e.scores)
		joint, jointLoss := jointCell(e.Joint)
		row.Cells = append(row.Cells, Cell{Text: words.Significant(rmse, 4)}, Cell{Text: words.Significant(crps, 4)}, Cell{Text: words.Percent(coverage)}, joint)
		t.Rows, losses = append(t.Rows, row), append(losses, []float64{none, none, none, none, delta[0], delta[1], delta[2], delta[3], rmse, crps, none, jointLoss})
	}
	markLeast(t.Rows, losses)
	return t.trimmed()
}

// logLikelihood is the one behind the BIC.
func logLikelihood(f result.Fit) float64 {
	if f.TotalLogLikelihood != nil {
		return *f.TotalLogLikelihood
	}
	return value(f.LogLikelihood)
}

// standing says in a few words where an entry stands, and what is wrong with its fit.
func (in *Input) standing(e entry) string {
	var notes []string
	switch {
	case e.baseline && e.Reason != "":
		return "baseline, failed"
	case e.baseline:
	case e.Name == in.Selected:
		notes = append(notes, "selected")
	case slices.Contains(in.Verdict.Tied, e.Name):
		notes = append(notes, "tied")
	}
	if e.Status != result.Converged {
		notes = append(notes, string(e.Status))
	}
	if e.Likelihood == localLikelihood {
		notes = append(notes, "local likelihood")
	}
	return strings.Join(notes, ", ")
}

// markLeast marks the cells that show the least loss of each column, if it has more than one.
func markLeast(rows []Row, losses [][]float64) {
	for j := 0; len(losses) > 0 && j < len(losses[0]); j++ {
		best, n := -1, 0
		for i, row := range losses {
			if finite(row[j]) {
				if n++; best < 0 || row[j] < losses[best][j] {
					best = i
				}
			}
		}
		for i := 0; n > 1 && i < len(rows); i++ {
			rows[i].Cells[j].Best = rows[i].Cells[j].Text == rows[best].Cells[j].Text
		}
	}
}
