package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/product/fill"
)

func fillCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "fill DIR",
		Short:   "Make the stations' own series whole, as CSV with a row per station and date",
		Example: "  tailfield fill results --wide > complete.csv\n  tailfield fill results --hide 0.1",
		Args:    cobra.ExactArgs(1),
	}
	var q analysis.FillQuery
	flags, layers, seed := cmd.Flags(), layerFlags(cmd), seedFlag(cmd)
	modelFlag(cmd, &q.Model)
	flags.StringSliceVar(&q.Dates, "date", nil, dateForms+" (default all)")
	flags.BoolVar(&q.Wide, "wide", false, "write a row per date and a column per station")
	flags.IntVar(&q.Draws, "draws", 0, "write so many complete records, for multiple imputation")
	netCDF := flags.String("netcdf", "", "write a CF timeSeries file of this name instead")
	share := flags.Float64("hide", 0, "hide this share of the readings, fill them, and write the errors instead")
	for _, form := range []string{"wide", "draws", "hide"} {
		for _, layer := range []string{"quantiles", "above", "below"} {
			cmd.MarkFlagsMutuallyExclusive(form, layer)
		}
	}
	cmd.MarkFlagsMutuallyExclusive("hide", "netcdf", "wide")
	cmd.MarkFlagsMutuallyExclusive("hide", "netcdf", "draws")
	cmd.RunE = withReadings(cmd, func(cmd *cobra.Command, a *analysis.Analysis) error {
		q.Seed, q.Warn = seed(), warner(cmd)
		if flags.Changed("hide") {
			scores, err := a.ScoreFill(cmd.Context(), q, *share)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Hid and filled %d readings. The model was fitted with them, so real gaps will do a little worse\n", scores.N)
			return fill.WriteScores(cmd.OutOrStdout(), scores)
		}
		if flags.Changed("draws") && q.Draws == 0 {
			return fault.Input("0 draws are none; ask for at least 1")
		}
		write := func(w io.Writer) error {
			notes, err := a.WriteFill(cmd.Context(), w, q, *layers)
			printNotes(cmd, notes)
			return err
		}
		if q.NetCDF = *netCDF != ""; q.NetCDF {
			return files.Write(*netCDF, write)
		}
		return write(cmd.OutOrStdout())
	})
	return cmd
}
