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

// layerFlags adds the flags that choose what to give of a prediction.
func layerFlags(cmd *cobra.Command) *analysis.Layers {
	l := new(analysis.Layers)
	cmd.Flags().Float64SliceVar(&l.Quantiles, "quantiles", nil, "the probabilities to give quantiles at (default 0.05,0.95)")
	cmd.Flags().Float64SliceVar(&l.Above, "above", nil, "levels to give the probability of lying above")
	cmd.Flags().Float64SliceVar(&l.Below, "below", nil, "levels to give the probability of lying below")
	return l
}
