package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/present/chart"
)

func tailsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tails DIR (--pair A,B | --stations A,B,C)",
		Short: "Give the tail dependence of some stations under each model of a saved fit",
		Args:  cobra.ExactArgs(1),
	}
	var query analysis.TailQuery
	pair := cmd.Flags().StringSlice("pair", nil, "two stations, for λ and the Pickands function")
	stations := cmd.Flags().StringSlice("stations", nil, "two or more stations, for their extremal coefficient")
	cmd.Flags().StringVar(&query.Model, "model", "", "the model to use (default all)")
	asJSON := cmd.Flags().Bool("json", false, "write JSON instead of tables")
	svg := cmd.Flags().String("svg", "", "draw a pair's curves into this .svg file, or one by one into this folder")
	cmd.MarkFlagsOneRequired("pair", "stations")
	cmd.MarkFlagsMutuallyExclusive("pair", "stations")
	cmd.RunE = withAnalysis(func(cmd *cobra.Command, a *analysis.Analysis) error {
		query.Stations, query.Curves = slices.Concat(*pair, *stations), *svg != ""
		if n := len(query.Stations); n != 2 && cmd.Flags().Changed("pair") {
			return fault.Input("--pair takes two stations, not %d; write --pair A,B, or use --stations for more", n)
		} else if n > 2 && query.Curves {
			return fault.Input("--svg draws the curves of a pair, not of %d stations; use --pair A,B", n)
		}
		tails, err := a.Tails(cmd.Context(), query)
		if err == nil && query.Curves {
			err = chart.SaveTails(*svg, tails)
		}
		if err != nil {
			return err
		}
		byModel := map[string]result.Tails{}
		for _, t := range tails {
			byModel[t.Model] = t
			warnOfModel(cmd, a, t.Model)
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), byModel)
		}
		printTails(cmd.OutOrStdout(), tails, len(query.Stations))
		return nil
	})
	return cmd
}

func printTails(w io.Writer, tails []result.Tails, stations int) {
	rows, decimals := [][]string{{"model", "ρ", "λ_L", "λ_U", "θ_L", "θ_U"}}, 4
	if stations > 2 {
		decimals = 2 // a set's lattice rule has fewer digits
	}
	for _, t := range tails {
		rows = append(rows, []string{
			tailLabel(t), cell(t.Correlation, decimals), cell(t.Lower.Lambda, decimals), cell(t.Upper.Lambda, decimals),
			cell(&t.Lower.ExtremalCoefficient, decimals), cell(&t.Upper.ExtremalCoefficient, decimals),
		})
	}
	printTable(w, rows, 1)
	fmt.Fprintf(w, "\nθ is the extremal coefficient: 1 if the stations' extremes always come together, and %d if they never do.\n", stations)
	if stations == 2 {
		fmt.Fprint(w, "λ = 2 − θ is the chance that one is extreme given that the other is, in the limit.\n\nPickands function A(t)\n")
		printTable(w, pickandsRows(tails), 2)
	}
	if k := slices.IndexFunc(tails, func(t result.Tails) bool { return t.SimulatedAt > 0 }); k >= 0 {
		fmt.Fprintf(w, "\nSimulated: the family has no tail function, so these are not limits but values at a tail probability of %g.\n"+
			"They overstate dependence that vanishes in the limit.\n", tails[k].SimulatedAt)
	}
}

func tailLabel(t result.Tails) string {
	if t.SimulatedAt > 0 {
		return t.Model + " (simulated)"
	}
	return t.Model
}

// pickandsRows takes every second t, and leaves out the ends, where A is 1.
func pickandsRows(tails []result.Tails) [][]string {
	row := func(model, side, format string, values []float64) []string {
		cells := []string{model, side}
		for k := 2; k < len(values)-1; k += 2 {
			cells = append(cells, fmt.Sprintf(format, values[k]))
		}
		return cells
	}
	rows := [][]string{row("model", "tail", "%.1f", tails[0].T)}
	for _, t := range tails {
		rows = append(rows, row(tailLabel(t), "lower", "%.4f", t.Lower.Pickands), row("", "upper", "%.4f", t.Upper.Pickands))
	}
	return rows
}
