package report

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/model/fit"
)

// warningsBySection gives each warning to the section that it is about. Those about the fits go under the comparison.
func (in *Input) warningsBySection() map[string][]string {
	by := map[string][]string{"data": in.Data.Warnings, "margin": in.Margin.Warnings, "parameters": in.withheldErrors()}
	if d := in.Margin.Diagnostics; d != nil {
		by["margin"] = slices.Concat(by["margin"], d.Warnings)
	}
	if in.Preview != nil {
		by["map"] = in.Map.Warnings
	}
	if in.Risk != nil && len(in.Risk.Cases) > 0 {
		by["risk"] = in.Risk.Warnings
	}
	placed := slices.Concat(by["data"], by["margin"], by["map"], by["risk"])
	for _, text := range in.Warnings {
		if strings.Contains(text, fit.OnBound) {
			by["parameters"] = append(by["parameters"], text)
		} else if !slices.Contains(placed, text) {
			by["warnings"] = append(by["warnings"], text)
		}
	}
	for _, b := range in.Baselines {
		if b.Reason != "" {
			by["warnings"] = append(by["warnings"], fmt.Sprintf("the baseline %s has no scores: %s", b.Name, b.Reason))
		}
	}
	if len(in.Data.Suspects) > 0 {
		by["data"] = slices.Concat(by["data"], []string{"Some data look wrong, and were used as they are. They are listed below"})
	}
	return by
}

// warn puts the warnings at the heads of their sections, and a link to each of those under the comparison.
func (in *Input) warn(sections []Section) {
	by, links := in.warningsBySection(), []string{}
	general := &sections[slices.IndexFunc(sections, func(s Section) bool { return s.ID == "warnings" })]
	for i, s := range sections {
		sections[i].Warnings = sentences(by[s.ID])
		if n := len(by[s.ID]); n > 0 && s.ID != general.ID {
			links = append(links, string(markup(`<a href="#%s">%s</a> (%d)`, s.ID, s.Title, n)))
		}
	}
	if len(links) > 0 {
		general.Blocks = []Block{{HTML: template.HTML("<p>Beside what they are about: " + strings.Join(links, ", ") + ".</p>")}}
	}
}

// withheldErrors says why standard errors are missing, where a bound or another warning does not.
func (in *Input) withheldErrors() (texts []string) {
	for _, m := range in.Fitted {
		for _, note := range m.Notes {
			said := slices.ContainsFunc(in.Warnings, func(text string) bool { return strings.HasSuffix(text, note) })
			if !said && !strings.Contains(note, "(on a bound)") {
				texts = append(texts, m.Name+": "+note)
			}
		}
	}
	return texts
}
