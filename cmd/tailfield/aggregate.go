package main

import (
	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/fault"
)

func aggregateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "aggregate DIR --by PERIOD [--at SITES.csv | --regions POLYGONS.geojson]",
		Short: "Give the law of a mean, sum, extreme or count over time, as CSV with a row per place and period",
		Long: "Give the law of a statistic over each period: at new sites, of each region's mean, or else\n" +
			"of the stations' own series with their gaps filled. A count takes one level, --below or --above.",
		Example: "  tailfield aggregate results --at sites.csv --by year --statistic count --below 0\n" +
			"  tailfield aggregate results --regions catchments.geojson --by month --statistic sum",
		Args: cobra.ExactArgs(1),
	}
	var q analysis.AggregateQuery
	flags, layers := cmd.Flags(), layerFlags(cmd)
	at := flags.String("at", "", "a table of sites, with the covariates that the model uses")
	modelFlag(cmd, &q.Model)
	periodFlags(cmd, &q.By, &q.Statistic)
	flags.StringSliceVar(&q.Dates, "date", nil, dateForms+" (default all)")
	flags.StringVar(&q.Regions, "regions", "", "GeoJSON polygons")
	flags.StringVar(&q.Name, "name", "", "the property that names the regions (default name)")
	flags.StringVar(&q.Grid, "grid", "", "the terrain that gives the regions' cells their covariates (default map.grid)")
	flags.IntVar(&q.Cells, "cells", 0, "the most cells to cover a region with (default 200)")
	flags.IntVar(&q.Draws, "draws", 0, "the number of series to draw for a region (default 500)")
	_ = cmd.MarkFlagRequired("by") // it was just defined
	cmd.RunE = withReadings(cmd, func(cmd *cobra.Command, a *analysis.Analysis) (err error) {
		if flags.Changed("draws") && q.Draws == 0 || flags.Changed("cells") && q.Cells == 0 {
			return fault.Input("--draws and --cells cannot be 0; leave them out for their defaults")
		}
		if flags.Changed("at") {
			if q.Sites, err = a.ReadSites(*at); err != nil {
				return err
			}
		}
		q.Quantiles, q.Above, q.Below, q.Warn = layers.Quantiles, layers.Above, layers.Below, warner(cmd)
		notes, err := a.WriteAggregates(cmd.Context(), cmd.OutOrStdout(), q)
		printNotes(cmd, notes)
		return err
	})
	return cmd
}

func periodFlags(cmd *cobra.Command, by, statistic *string) {
	cmd.Flags().StringVar(by, "by", "", "the periods: step, month, year or all")
	cmd.Flags().StringVar(statistic, "statistic", "", "mean, sum, min, max or count (default mean)")
}
