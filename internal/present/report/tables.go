package report

import (
	"errors"
	"math"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/base/sheet"
	"github.com/tailfield/tailfield/internal/base/words"
)

// writeTables writes the comparison and the parameters for a spreadsheet, a note and a paper.
func (in *Input) writeTables(dir string) error {
	write := func(name string, t sheet.Table) error {
		path := filepath.Join(dir, name)
		return errors.Join(files.WriteBytes(path+".csv", t.CSV()), files.WriteBytes(path+".md", t.Markdown()), files.WriteBytes(path+".tex", t.LaTeX()))
	}
	return errors.Join(write("comparison", in.printedComparison()), write("parameters", in.printedParameters()))
}

func (in *Input) printedComparison() sheet.Table {
	decimals := func(n int) func(float64) string { return func(v float64) string { return words.Fixed(v, n) } }
	four := func(v float64) string { return words.Significant(v, 4) }
	t := sheet.Table{Keys: 1, Columns: []sheet.Column{
		{Key: "model", Title: "Model"}, {Key: "status", Title: "Status"},
		{Key: "free", Title: "Free", Format: decimals(0)}, {Key: "loglik", Title: "Log-lik.", Format: decimals(1)}, {Key: "bic", Title: "BIC", Format: decimals(1)},
		{Key: "bic_gap", Title: "Behind by", Format: decimals(1)},
		{Key: "bic_gap_low", Title: "95% interval", Format: decimals(1), Bracketed: true}, {Key: "bic_gap_high", Format: decimals(1), Bracketed: true},
	}}
	for _, d := range [][3]string{{"rho", "Δρ", `\rho`}, {"lower", "ΔL", "L"}, {"upper", "ΔU", "U"}, {"skew", "Δ3", "3"}} {
		t.Columns = append(t.Columns, sheet.Column{Key: "delta_" + d[0], Title: d[1], Maths: `\Delta_{` + d[2] + `}`, Format: decimals(3)},
			sheet.Column{Key: "floor_" + d[0], Title: "floor", Format: decimals(3), Bracketed: true})
	}
	prefix, label := "", ""
	if in.folded() {
		prefix, label = "cv_", "CV "
	}
	t.Columns = append(t.Columns, sheet.Column{Key: prefix + "rmse", Title: label + "RMSE", Format: four},
		sheet.Column{Key: prefix + "crps", Title: label + "CRPS", Format: four}, sheet.Column{Key: prefix + "coverage_90", Title: label + "90% cover", Format: decimals(3)},
		sheet.Column{Key: "joint", Title: "Joint", Format: decimals(3)}, sheet.Column{Key: "verdict", Title: "Verdict"})
	for _, e := range in.entries() {
		free, verdict := math.NaN(), ""
		if e.BIC != nil {
			free = float64(len(e.Free))
		}
		if !e.baseline && e.Name == in.Selected {
			verdict = "selected"
		} else if !e.baseline && slices.Contains(in.Verdict.Tied, e.Name) {
			verdict = "tied"
		}
		behind, low, high := gap(e.Differences.BIC)
		row := []any{e.Name, string(e.Status), free, logLikelihood(e.Fit), value(e.BIC), behind, low, high}
		for k, delta := range deltas(e.Delta) {
			row = append(row, delta, deltas(e.NoiseFloor)[k])
		}
		rmse, crps, coverage := skill(e.scores)
		_, jointLoss := jointCell(e.Joint)
		t.Rows = append(t.Rows, append(row, rmse, crps, coverage, -jointLoss, verdict))
	}
	return t
}

func (in *Input) printedParameters() sheet.Table {
	t := sheet.Table{Keys: 3, Columns: []sheet.Column{
		{Key: "model", Title: "Model"}, {Key: "fit", Title: "Fit"}, {Key: "parameter", Title: "Parameter"},
		{Key: "estimate", Title: "Estimate", Format: func(v float64) string { return words.Significant(v, 4) }},
		{Key: "std_error", Title: "Standard error", Maths: `\mathrm{SE}`, Format: func(v float64) string { return words.Significant(v, 2) }},
		{Key: "note", Title: "Note"},
	}}
	add := func(model, fit string, list []parameter) {
		for _, p := range list {
			t.Rows = append(t.Rows, []any{model, fit, p.name, p.estimate, p.stdError, p.state})
		}
	}
	for _, m := range in.Fitted {
		add(m.Name, "comparison", parametersOf(m, &m.Fit))
	}
	add("", "comparison", parametersOfMargin(&in.Margin, "margin."))
	for _, m := range in.Fitted {
		add(m.Name, "prediction", parametersOf(m, m.Prediction))
	}
	add("", "prediction", parametersOfMargin(in.PredictionMargin, "margin."))
	return t
}
