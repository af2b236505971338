package report

import (
	"cmp"
	"html/template"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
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

func (in *Input) modelLines() Block {
	t := &Table{Head: []template.HTML{"Model", "What it is"}, Words: true}
	for _, m := range in.Models {
		text := cmp.Or(families[m.Family], "The plugin "+m.Family+".")
		if m.Reflect {
			text += " Reflected: highs and lows change places."
		}
		t.Rows = append(t.Rows, in.modelRow(m.Name, Cell{Text: text}))
	}
	return Block{Table: t}
}

var meanings = map[string]string{
	"range": "distance over which correlation fades", "nugget": "share of variance that no neighbour has",
	"smoothness": "smoothness of the field", "power": "smoothness of the field", "vertical": "distance that a rise in height counts as",
	"alpha_l": "strength of shared lows", "alpha_u": "strength of shared highs", "tau": "truncation of the skewing term",
	"nu": "degrees of freedom; fewer join the tails more", "nu_0": "degrees of freedom at the centre", "delta": "weight of the shared shock",
	"alpha_0": "weight of the shared term α at the centre", "beta_0": "weight of the shared term β at the centre",
}

// meaning says what a model's parameter is. A plugin's own are known only as slopes and logarithms.
func meaning(m Model, name string) string {
	find := func(name string) (p framework.Parameter) {
		if i := slices.IndexFunc(m.Described, func(p framework.Parameter) bool { return p.Name == name }); i >= 0 {
			p = m.Described[i]
		}
		return p
	}
	p, text := find(name), ""
	if families[m.Family] != "" {
		text = meanings[name]
	}
	switch {
	case p.Along != "" && find(p.Intercept).Logarithm:
		return "slope of log " + strings.TrimSuffix(planeName(p.Intercept), "(s)") + " along " + p.Along
	case p.Along != "":
		return "slope of " + strings.TrimSuffix(planeName(p.Intercept), "(s)") + " along " + p.Along
	case p.Logarithm:
		return strings.TrimSuffix("logarithm: "+text, ": ")
	}
	return text
}
