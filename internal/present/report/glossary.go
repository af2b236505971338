package report

import (
	"html/template"
	"slices"

	"github.com/tailfield/tailfield/internal/present/chart"
)

// terms explains the words of the first screen.
func (in *Input) terms() Block {
	text := template.HTML(`<p class="terms"><b>BIC</b> is misfit plus a price for each parameter. <b>CRPS</b> is the error of a prediction together with its spread, in the readings' units. ` +
		`Lower is better for both. <b>Boundary</b> marks a fit that is valid, but has a parameter at the end of its range.`)
	if slices.ContainsFunc(in.Fitted, func(m Model) bool { return m.Likelihood == localLikelihood }) {
		text += " With a <b>local likelihood</b> each block of stations depends on its neighbours alone. " +
			"Its BIC does not compare with an exact fit's, and Δ and χ are from pairs within a few blocks."
	}
	return Block{HTML: text + "</p>"}
}

const localLikelihood = "local"

var families = map[string]string{
	"gaussian":        "Correlation alone: the rarer an extreme, the less it is shared.",
	"factor":          "Gaussian, plus shocks that hit all stations at once, with a strength for each tail.",
	"m1":              "Shared shocks in both tails, and a skew that varies in space.",
	"m2":              "Two shared shocks, whose strengths vary in space, join the highs.",
	"grouped-t":       "Both tails are joined alike, with a strength that varies in space.",
	"student-t":       "Both tails are joined alike, by one scale that all stations share.",
	"skew-t":          "Student's t with a skew that varies in space, so that the tails differ.",
	"huser-wadsworth": "One parameter decides whether the highs stay joined in the limit.",
}

var baselines = map[string]string{
	"kriging": "What to beat: kriging, with a covariance fitted by restricted likelihood.",
	"idw":     "The mean of the readings, weighted by inverse squared distance.",
}

func (in *Input) modelLines() Block {
	t := &Table{Head: []template.HTML{"Model", "What it is"}, Words: true}
	for _, e := range in.entries() {
		row := in.modelRow(e.Name, Cell{Text: in.describe(e)})
		if e.baseline {
			row.Colour, row.Marked = chart.Hex(chart.Grey), false
		}
		t.Rows = append(t.Rows, row)
	}
	return Block{Table: t}
}

// describe says what a model is. A plugin says so itself.
func (in *Input) describe(e entry) string {
	if e.baseline {
		return baselines[e.Name]
	}
	text := families[e.Family]
	if text == "" || e.SHA256 != "" {
		text = "A plugin."
		if i := slices.IndexFunc(in.Fitted, func(m Model) bool { return m.Name == e.Name }); i >= 0 && in.Fitted[i].Summary != "" {
			text = sentence("A plugin: " + in.Fitted[i].Summary)
		}
	}
	if e.Reflect {
		text += " Reflected: highs and lows change places."
	}
	return text
}
