package report

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/words"
)

// warningsBySection gives each warning to the section that it is about. Those about the fits go under the comparison.
func (in *Input) warningsBySection() map[string][]string {
	by := map[string][]string{"data": in.Data.Warnings, "margin": in.Margin.Warnings, "parameters": in.bounds()}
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
		if !slices.Contains(placed, text) && !strings.Contains(text, " ended on a bound, at ") {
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

// bounds says once for each parameter and bound which models ended there.
func (in *Input) bounds() (texts []string) {
	var ends []string
	models := map[string][]string{}
	for _, m := range in.Fitted {
		for _, name := range m.AtBound {
			end := name + " ended on its bound of " + words.Significant(m.Parameters[name], 3)
			if models[end] == nil {
				ends = append(ends, end)
			}
			models[end] = append(models[end], m.Name)
		}
	}
	for _, end := range ends {
		who := words.Join(models[end], "and")
		if n := len(models[end]); n > 1 && n == len(in.Fitted) {
			who = "every model"
		}
		texts = append(texts, end+" in "+who)
	}
	if texts != nil {
		texts[len(texts)-1] += ". A simpler model may serve as well"
	}
	return texts
}
