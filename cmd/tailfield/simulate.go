package main

import (
	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/fault"
)

func simulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate DIR (--at SITES.csv [--date D] [--draws N] | --unconditional [--at SITES.csv] [--keep-gaps])",
		Short: "Draw sites jointly given the readings of some dates, or draw a whole new record, as CSV",
		Args:  cobra.ExactArgs(1),
	}
	var s analysis.SimulationQuery
	at := cmd.Flags().String("at", "", "a table of sites, with the covariates that the model uses")
	modelFlag(cmd, &s.Model)
	cmd.Flags().StringVar(&s.Date, "date", "", "the date whose readings are given, or a range FROM..TO or all, over which each draw persists")
	cmd.Flags().IntVar(&s.Draws, "draws", 100, "the number of joint draws")
	unconditional := cmd.Flags().Bool("unconditional", false, "draw a new record in the form of the input, at the stations or at the sites")
	cmd.Flags().BoolVar(&s.KeepGaps, "keep-gaps", false, "leave out of a new record the readings that the stations lack")
	seed := seedFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("unconditional", "date")
	cmd.MarkFlagsMutuallyExclusive("unconditional", "draws")
	cmd.RunE = withReadings(cmd, func(cmd *cobra.Command, a *analysis.Analysis) (err error) {
		if len(a.Panel().Calendar.Times) == 1 && !*unconditional && s.Date == "" {
			s.Date = "all"
		}
		if !*unconditional && (s.Date == "" || *at == "") {
			return fault.Input("say what to draw: --at SITES.csv with --date D for sites given that date's readings (a snapshot needs no date), or --unconditional for a new record")
		}
		if *at != "" {
			if s.Sites, err = a.ReadSites(*at); err != nil {
				return err
			}
		}
		s.Seed, s.Warn = seed(), warner(cmd)
		return a.WriteSimulation(cmd.Context(), cmd.OutOrStdout(), s)
	})
	return cmd
}
