package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// withAnalysis makes the body of a command whose argument is a result folder.
func withAnalysis(body func(cmd *cobra.Command, a *analysis.Analysis) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		a, err := analysis.Open(args[0], analysis.Options{})
		if err != nil {
			return err
		}
		defer a.Close()
		return body(cmd, a)
	}
}

const dateForms = "dates, ranges FROM..TO, or lowest, highest, latest, all"

func modelFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "model", "", "the model to use (default the selected one)")
}

// warnOfModel says so if a model's numbers come from a fit that did not converge. No name means the selected model.
func warnOfModel(cmd *cobra.Command, a *analysis.Analysis, name string) {
	if m := a.Result.Model(cmp.Or(name, a.Result.Selected)); m != nil {
		printWarnings(cmd.ErrOrStderr(), fit.Doubts(m))
	}
}

// warner prints each doubt of a query as a warning.
func warner(cmd *cobra.Command) func(doubt string) {
	return func(doubt string) { printWarnings(cmd.ErrOrStderr(), []string{doubt}) }
}
