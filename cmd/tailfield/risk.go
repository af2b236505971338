package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/product/risk"
)

func riskCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "risk DIR",
		Short: "Give the chance that much of a region lies beyond a level at once, as CSV with a row per region and model",
		Long: "Give the chance that more than a share of each region lies below, or above, a level: given a date's readings,\n" +
			"or else on a time step of the record taken at random, with the expected time steps and episodes.\n" +
			"What no flag sets is taken from the risk section of the fit's config.",
		Example: "  tailfield risk results --regions valleys.geojson --below 0 --share 0.5 --date 1997-01",
		Args:    cobra.ExactArgs(1),
	}
	var q analysis.RiskQuery
	flags, events := cmd.Flags(), eventFlags(cmd)
	flags.StringVar(&q.Regions, "regions", "", "GeoJSON polygons")
	flags.StringVar(&q.Name, "name", "", "the property that names the regions (default name)")
	at := flags.String("at", "", "instead of --regions, a table of sites that form one region with equal weights")
	flags.StringVar(&q.Grid, "grid", "", "the terrain that gives cells their covariates (default map.grid)")
	flags.IntVar(&q.Cells, "cells", 0, "the most cells to cover a region with (default 200)")
	flags.StringSliceVar(&q.Dates, "date", nil, dateForms)
	flags.IntVar(&q.Draws, "draws", 0, "the number of fields to simulate (default 10000 for a date, else 20000)")
	flags.StringVar(&q.Model, "model", "", "the model to use (default all, the selected one first)")
	cmd.RunE = withReadings(cmd, func(cmd *cobra.Command, a *analysis.Analysis) (err error) {
		if flags.Changed("draws") && q.Draws == 0 || flags.Changed("cells") && q.Cells == 0 {
			return fault.Input("--draws and --cells cannot be 0; leave them out for their defaults")
		}
		if q.Events, err = events(); err != nil {
			return err
		}
		if *at != "" {
			if q.Sites, err = a.ReadSites(*at); err != nil {
				return err
			}
		}
		r, err := a.Risk(cmd.Context(), q)
		if err != nil {
			return err
		}
		printWarnings(cmd.ErrOrStderr(), r.Warnings)
		noteBounds(cmd.ErrOrStderr(), r)
		return risk.WriteCSV(cmd.OutOrStdout(), r)
	})
	return cmd
}

// eventFlags adds the flags that describe events, and returns the function that lists them.
func eventFlags(cmd *cobra.Command) func() ([]config.Event, error) {
	var below, above []float64
	numbersFlag(cmd, &below, "below", "levels that the region may lie below, in the data's units")
	numbersFlag(cmd, &above, "above", "levels that it may lie above")
	share := cmd.Flags().Float64("share", 0.5, "the event is that more than this share of the region does")
	return func() (events []config.Event, err error) {
		for _, level := range below {
			events = append(events, config.Event{Below: &level, Share: share})
		}
		for _, level := range above {
			events = append(events, config.Event{Above: &level, Share: share})
		}
		if events == nil && cmd.Flags().Changed("share") {
			return nil, fault.Input("--share needs a level; give one with --below or --above")
		}
		return events, nil
	}
}

// noteBounds draws the eye to the probabilities that are no estimates.
func noteBounds(w io.Writer, r *result.Risk) {
	bounds, all := 0, 0
	for _, c := range r.Cases {
		for _, a := range c.Answers {
			if all++; a.Bound != "" {
				bounds++
			}
		}
	}
	if bounds > 0 {
		fmt.Fprintf(w, "%d of %d probabilities are 95%% bounds, as no draw or every draw reached the event; the column bound says which, and more --draws tighten them\n", bounds, all)
	}
}

// printRisk sums up the config's events for the terminal, if it has any.
func printRisk(w io.Writer, r *result.Risk) {
	if r == nil {
		return
	}
	for _, c := range r.Cases {
		if c.Observed == nil {
			printGivenRisk(w, c)
		} else {
			printLongRunRisk(w, c)
		}
	}
}

// printGivenRisk is for a snapshot, whose risk is that of its one date.
func printGivenRisk(w io.Writer, c result.RiskCase) {
	fmt.Fprintf(w, "\n%s, %s, given the samples\n", c.Region, c.Event.Name)
	rows := [][]string{{"model", "probability", "MC error", "share of the region", "90% range"}}
	for _, a := range c.Answers {
		rows = append(rows, []string{
			a.Model, words.Bounded(a.Probability, a.Bound), words.Figure(a.MCError),
			words.Percent(a.Share.Mean), words.Percent(a.Share.Quantiles[0]) + " to " + words.Percent(a.Share.Quantiles[4]),
		})
	}
	printTable(w, rows, 1)
}

func printLongRunRisk(w io.Writer, c result.RiskCase) {
	o := c.Observed
	fmt.Fprintf(w, "\n%s, %s: its %d stations saw it on %d of %d time steps, in %d episodes\n", c.Region, c.Event.Name, len(o.Stations), o.Steps, o.Of, o.Episodes)
	rows := [][]string{{"model", "probability", "MC error", "steps", "90% interval", "episodes", "steps a year", "steps at the stations"}}
	for _, a := range c.Answers {
		steps, interval := a.Region.Steps, ""
		if steps.Interval != nil {
			interval = words.Figure(steps.Interval[0]) + " to " + words.Figure(steps.Interval[1])
		}
		perYear := ""
		if steps.PerYear != nil {
			perYear = words.Bounded(*steps.PerYear, a.Bound)
		}
		rows = append(rows, []string{
			a.Model, words.Bounded(a.Probability, a.Bound), words.Figure(a.MCError), words.Bounded(steps.Expected, a.Bound), interval,
			words.Bounded(a.Region.Episodes.Expected, a.Bound), perYear, words.Bounded(a.Stations.Steps.Expected, a.Stations.Bound),
		})
	}
	printTable(w, rows, 1)
}
