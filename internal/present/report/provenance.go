package report

import (
	"encoding/json"
	"strings"

	"go.yaml.in/yaml/v3"
)

func (in *Input) provenance() Section {
	return Section{ID: "provenance", Title: "Provenance", Blocks: []Block{
		{HTML: markup("<p>Made by Tailfield %s with the seed %d. The same data, config and version give the same numbers. "+
			"The folder <code>tables</code> has the comparison and the parameters as CSV, Markdown and LaTeX.</p>"+
			"<p>The models and the Δ are those of Pavel Krupskii, <cite>A class of skew-multivariate distributions for spatial data</cite>. Please cite that paper when you use them.</p>",
			in.Version, in.Config.Seed)},
		{Title: "What was chosen from the data", Items: sentences(in.Defaults)},
		{Title: "The config, with those choices filled in", Code: asYAML(in.Config), Folded: true},
	}}
}

// asYAML goes by way of JSON, whose keys and order the config defines.
func asYAML(config any) string {
	var node yaml.Node
	var out strings.Builder
	text, err := json.Marshal(config)
	if err == nil {
		err = yaml.Unmarshal(text, &node)
	}
	if err == nil {
		restyle(&node, 0)
		encoder := yaml.NewEncoder(&out)
		encoder.SetIndent(2)
		err = encoder.Encode(&node)
	}
	if err != nil {
		return string(text) // which is YAML too
	}
	return out.String()
}

// restyle gives the sections and their keys a line each, and keeps what lies deeper on that line.
func restyle(n *yaml.Node, depth int) {
	if n.Style = 0; depth > 2 && n.Kind != yaml.ScalarNode {
		n.Style = yaml.FlowStyle
	}
	for _, child := range n.Content {
		restyle(child, depth+1)
	}
}
