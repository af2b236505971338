package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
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
	if name == "" {
		name = a.Result.Selected
	}
	if m := a.Result.Model(name); m != nil && (m.Status == result.Unconverged || m.Prediction != nil && m.Prediction.Status == result.Unconverged) {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: the fit of %s did not converge, so these numbers are doubtful\n", name)
	}
}
