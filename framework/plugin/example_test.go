package plugin_test

import (
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/latent"
	"github.com/tailfield/tailfield/framework/plugin"
)

// This is the whole main of a plugin. A config names the program as {plugin: ./shock}.
func ExampleServe() {
	plugin.Serve(latent.Factors{
		Name:       "shock",
		Parameters: []framework.Parameter{framework.Positive("alpha", 1)},
		Terms: func(p framework.Values, _ framework.Site) []latent.Term {
			return []latent.Term{latent.Exponential(p.Get("alpha"))}
		},
	})
}
