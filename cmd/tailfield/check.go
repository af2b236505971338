package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/words"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check CONFIG",
		Short: "Read the data, say what was understood, and point out what looks wrong",
		Args:  cobra.ExactArgs(1),
	}
	load := configLoader(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the data section of result.json, with every suspect")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := load(args[0])
		if err != nil {
			return err
		}
		data, refusal := analysis.Check(cmd.Context(), cfg, analysis.Options{})
		if data == nil {
			return refusal
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), data)
			printDataWarnings(cmd.ErrOrStderr(), *data)
		} else {
			err = printData(cmd.OutOrStdout(), *data)
			printWarnings(cmd.ErrOrStderr(), data.Warnings)
			printSuspects(cmd.OutOrStdout(), *data, 10)
		}
		return cmp.Or(err, refusal)
	}
	return cmd
}

// printDataWarnings prints the warnings about the data, and the first few suspects of each kind.
func printDataWarnings(w io.Writer, data result.Data) {
	printWarnings(w, data.Warnings)
	printSuspects(w, data, 3)
}

func printSuspects(w io.Writer, data result.Data, perKind int) {
	if len(data.Suspects) == 0 {
		return
	}
	fmt.Fprintln(w, "\nSuspect data are used as they are. To act on one, add its line under data, or its entry to that key:")
	seen, hidden := map[string]int{}, data.MoreSuspects
	for _, s := range data.Suspects {
		seen[s.Kind]++
		if seen[s.Kind] > perKind {
			hidden++
			continue
		}
		subject := "station " + s.Station + ":"
		if s.Date != "" {
			subject = fmt.Sprintf("station %s on %s", s.Station, s.Date)
		}
		fmt.Fprintf(w, "  %s %s\n      %s\n", subject, s.Reason, s.Config)
	}
	if hidden > 0 {
		fmt.Fprintf(w, "  and %d more, which `tailfield check --json` lists\n", hidden)
	}
}

func printData(w io.Writer, data result.Data) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, s := range data.Sources {
		printSource(out, s)
	}
	first, second := "lon", "lat"
	if data.Planar {
		first, second = "x", "y"
	}
	b := data.Bounds
	fmt.Fprintf(out, "Stations\t%d, %s %.7g to %.7g, %s %.7g to %.7g\n", data.Stations, first, b[0], b[2], second, b[1], b[3])
	if data.Planar && data.EPSG != 0 {
		fmt.Fprintf(out, "System\tEPSG:%d, with distances in %s\n", data.EPSG, data.DistanceUnit)
	}
	if data.Dated != nil {
		fmt.Fprintf(out, "By date\t%s\n", words.List(data.Dated, 12))
	}
	if data.Covariates != nil {
		fmt.Fprintf(out, "Covariates\t%s\n", words.List(data.Covariates, 12))
	}
	if data.Holdout != nil {
		fmt.Fprintf(out, "Held out\t%d: %s\n", len(data.Holdout), words.List(data.Holdout, 5))
	}
	if data.Times == 1 {
		fmt.Fprintf(out, "Dates\t%s, so this is a snapshot\n", cmp.Or(data.First, "none"))
	} else {
		fmt.Fprintf(out, "Dates\t%d, %s to %s, by %s\n", data.Times, data.First, data.Last, data.Step)
	}
	fmt.Fprintf(out, "Values\t%d, %.6g to %.6g, mean %s\n", data.Values, data.Min, data.Max, strings.TrimSpace(fmt.Sprintf("%.6g %s", data.Mean, data.Units)))
	fmt.Fprintf(out, "Gaps\t%s\n", describeGaps(data))
	label := "Left out"
	for _, o := range data.LeftOut {
		line := words.Count(o.Count, o.What) + ": " + o.Reason
		if o.Stations != nil {
			line += " (" + words.List(o.Stations, 4) + ")"
		}
		fmt.Fprintf(out, "%s\t%s\n", label, line)
		label = ""
	}
	for _, note := range data.Notes {
		fmt.Fprintf(out, "Note\t%s\n", note)
	}
	return out.Flush()
}

func printSource(out io.Writer, s result.Source) {
	shape := map[string]string{"long": "a row per reading", "wide": "a column per station", "by-date": "a column per date", "stations": "a row per station"}[s.Layout]
	var roles []string
	for _, role := range slices.Sorted(maps.Keys(s.Columns)) {
		roles = append(roles, fmt.Sprintf("%s = %q", role, s.Columns[role]))
	}
	fmt.Fprintf(out, "Read\t%s (%s; %s)\n\t%s\n", words.List(s.Files, 2), s.Format, shape, strings.Join(roles, ", "))
}

func describeGaps(data result.Data) string {
	var parts []string
	if g := data.Gaps; g.Values > 0 {
		share := 100 * float64(g.Values) / float64(data.Stations*data.Times)
		parts = append(parts, fmt.Sprintf("%s (%.1f%%) at %s; the shortest record has %d", words.Count(g.Values, "value"), share, words.Count(g.Stations, "station"), g.Fewest))
	}
	if data.Gaps.Times > 0 {
		parts = append(parts, words.Count(data.Gaps.Times, "date")+" without any value")
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, "; ")
}
