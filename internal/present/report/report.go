// Package report writes an analysis as one page that needs no network, and its
// main tables as CSV, Markdown and LaTeX.
//
// The page is a list of sections. To add one, write a method of Input that returns
// a Section, in a file of its own, and name it in sections. Tables and charts
// need no template; anything else goes into a Block as HTML.
package report

import (
	"bytes"
	"context"
	"embed"
	"html/template"
	"path/filepath"
	"slices"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/gis/grid"
	"github.com/tailfield/tailfield/internal/judge/measure"
	"github.com/tailfield/tailfield/internal/judge/score"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// Input is an assessed result, with the detail that it does not store.
type Input struct {
	*result.Result
	// All has every station, and Held lists those of them that are not in Training.
	All, Training *framework.Panel
	Held          []int
	// Scores are the training stations' normal scores, and Empirical their measures for the Pairs.
	Scores framework.Matrix
	Ranked bool // whether those are ranks
	// Censored is true if some are limits. Spread has a draw from beyond each of those.
	Censored  bool
	Spread    framework.Matrix
	Pairs     []measure.Pair
	Empirical []measure.Measures
	Chi       *measure.Chi
	// Variogram is a snapshot's, which has no pairs.
	Variogram []measure.Lag
	// Examples are a near pair, a middling one and a far one, if there are so many.
	Examples []Example
	// Fitted has the models that have not failed.
	Fitted []Model
	// Preview is nil if nothing was mapped.
	Preview  *maps.Preview
	Boundary orb.MultiPolygon
	// Regions are those of the risks.
	Regions []grid.Region
	// Names are the stations' by id, and Variable is the column of the readings. Either may be empty.
	Names    map[string]string
	Variable string
}

// A Model is a row of the result, with its detail.
type Model struct {
	*result.Model
	// Summary is what its family says of itself.
	Summary string
	// Described lists its parameters, the covariance's first.
	Described []framework.Parameter
	Measures  []measure.Measures
	Chi       []measure.Envelope
	Variogram []float64
	// Records are the predictions that the verdict goes by.
	Records []score.Record
	// Tails follows the examples. Those that are unknown are zero.
	Tails []result.Tails
}

func (in *Input) sections() []Section {
	sections := []Section{
		in.comparison(), {ID: "warnings", Title: "Warnings"}, in.mapSection(), in.risk(), in.data(), in.margin(), in.dependence(), in.parameters(), in.prediction(),
		in.provenance(),
	}
	in.warn(sections)
	for i := range sections {
		sections[i].Blocks = slices.DeleteFunc(sections[i].Blocks, Block.empty)
	}
	return slices.DeleteFunc(sections, func(s Section) bool { return len(s.Blocks)+len(s.Warnings) == 0 })
}

//go:embed page
var assets embed.FS

var templates = template.Must(template.ParseFS(assets, "page/*.html"))

func joined(names ...string) (text []byte) {
	for _, name := range names {
		part, _ := assets.ReadFile("page/" + name) // it is embedded
		text = append(text, part...)
	}
	return text
}

// Write writes report.html and the folder tables.
func (in *Input) Write(_ context.Context, dir string) error {
	sections, scripts := in.sections(), []string{"page.js"}
	if in.Preview != nil {
		scripts = append(scripts, "map-values.js", "map-drawing.js", "map-controls.js")
	}
	var page bytes.Buffer
	err := templates.ExecuteTemplate(&page, "page.html", map[string]any{
		"Style": template.CSS(joined("style.css")), "Script": template.JS(joined(scripts...)),
		"Title": in.title(), "Subject": in.subject(), "Verdict": in.Verdict, "Sections": sections,
	})
	if err != nil {
		return err
	}
	if err := files.WriteBytes(filepath.Join(dir, "report.html"), page.Bytes()); err != nil {
		return err
	}
	return in.writeTables(filepath.Join(dir, "tables"))
}

// lead is the model that the page shows where it has room for one: the selected one, or else the first.
func (in *Input) lead() Model {
	return in.Fitted[max(0, slices.IndexFunc(in.Fitted, func(m Model) bool { return m.Name == in.Selected }))]
}
