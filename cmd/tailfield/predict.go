package main

import (
	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
)

func predictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict DIR --at SITES.csv",
		Short: "Predict at new sites from a saved fit, as CSV with a row per site and date",
		Args:  cobra.ExactArgs(1),
	}
	var query analysis.PredictionQuery
	at := cmd.Flags().String("at", "", "a table of sites, with the covariates that the model uses")
	modelFlag(cmd, &query.Model)
	cmd.Flags().StringSliceVar(&query.Dates, "date", nil, dateForms+" (default all)")
	layers := layerFlags(cmd)
	_ = cmd.MarkFlagRequired("at") // it was just defined
	cmd.RunE = withReadings(cmd, func(cmd *cobra.Command, a *analysis.Analysis) (err error) {
		if query.Sites, err = a.ReadSites(*at); err != nil {
			return err
		}
		query.Warn = warner(cmd)
		notes, err := a.WritePredictions(cmd.Context(), cmd.OutOrStdout(), query, *layers)
		printNotes(cmd, notes)
		return err
	})
	return cmd
}

// numbersFlag adds a flag that takes a list, and whose help does not give the empty one as its default.
func numbersFlag(cmd *cobra.Command, list *[]float64, name, usage string) {
	cmd.Flags().Float64SliceVar(list, name, nil, usage)
	cmd.Flags().Lookup(name).DefValue = ""
}

// layerFlags adds the flags that choose what to give of a prediction.
func layerFlags(cmd *cobra.Command) *analysis.Layers {
	l := new(analysis.Layers)
	numbersFlag(cmd, &l.Quantiles, "quantiles", "the probabilities to give quantiles at (default 0.05,0.95)")
	numbersFlag(cmd, &l.Above, "above", "levels to give the probability of lying above")
	numbersFlag(cmd, &l.Below, "below", "levels to give the probability of lying below")
	return l
}
