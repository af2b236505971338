package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/store"
)

// withAnalysis makes the body of a command whose argument is a result folder.
func withAnalysis(body func(cmd *cobra.Command, a *analysis.Analysis) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		attempt := func() error {
			a, err := analysis.Open(args[0], analysis.Options{})
			if err != nil {
				return err
			}
			defer a.Close()
			return body(cmd, a)
		}
		// A command learns of a new result before it has written anything, so it can start again.
		const attempts = 3
		for i := 1; ; i++ {
			if err := attempt(); i == attempts || !errors.Is(err, store.ErrReplaced) {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Another run has replaced %s; starting again with the new result\n", args[0])
		}
	}
}

// withReadings is withAnalysis for a command that can be given more readings. It adds the flags for those.
func withReadings(cmd *cobra.Command, body func(cmd *cobra.Command, a *analysis.Analysis) error) func(*cobra.Command, []string) error {
	var r analysis.Readings
	cmd.Flags().StringSliceVar(&r.Files, "readings", nil, "files or patterns of readings to add to the fit's own or to correct them, without fitting again")
	cmd.Flags().StringVar(&r.Stations, "stations", "", "a table of the stations that are new in those readings")
	fields := cmd.Flags().StringArray("fields", nil, "a later or wider grid of a covariate, as NAME=FILE; may be repeated")
	return withAnalysis(func(cmd *cobra.Command, a *analysis.Analysis) error {
		if addsReadings(cmd) {
			r.Model, r.Fields = cmd.Flag("model").Value.String(), map[string][]string{}
			for _, field := range *fields {
				name, source, _ := strings.Cut(field, "=")
				if name == "" || source == "" {
					return fault.Input("--fields %s: write the covariate and its grid like pm=model.nc", field)
				}
				r.Fields[name] = append(r.Fields[name], source)
			}
			warnings, err := a.AddReadings(cmd.Context(), r)
			if err != nil {
				return err
			}
			printWarnings(cmd.ErrOrStderr(), warnings)
		}
		return body(cmd, a)
	})
}

func addsReadings(cmd *cobra.Command) bool {
	return slices.ContainsFunc([]string{"readings", "stations", "fields"}, cmd.Flags().Changed)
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

func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), note)
	}
}

// seedFlag returns the function that gives the flag's value, or nil if it was not set.
func seedFlag(cmd *cobra.Command) func() *uint64 {
	seed := cmd.Flags().Uint64("seed", 0, "the seed of the draws (default the config's)")
	return func() *uint64 {
		if !cmd.Flags().Changed("seed") {
			return nil
		}
		return seed
	}
}
