package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

func pluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "List copula families, start a new plugin, or test one",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(pluginListCommand(), pluginNewCommand(), pluginCheckCommand())
	return cmd
}

func pluginListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list",
		Short: "Show the families, with their parameters and abilities",
		Args:  cobra.NoArgs,
	}
	folders := cmd.Flags().StringArray("folder", nil, "also run and list the programs called tailfield-NAME in this folder (may be repeated)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sources, err := host.List(*folders)
		if err != nil {
			return err
		}
		ctx := cmd.Context()
		return work.Ordered(ctx, len(sources),
			func(i int) (string, error) { return familyEntry(ctx, sources[i]), ctx.Err() },
			func(_ int, entry string) error {
				_, err := fmt.Fprintln(cmd.OutOrStdout(), entry)
				return err
			})
	}
	return cmd
}

// familyEntry describes a family, or says why it could not: one broken plugin does not hide the others.
func familyEntry(ctx context.Context, source host.Source) string {
	var info driver.Info
	process, err := host.Start(ctx, source)
	if err == nil {
		defer process.Close() //nolint:errcheck // it reports nothing
		info, err = process.Describe(ctx, nil)
	}
	if err != nil {
		return fmt.Sprintf("%s: not available\n%s\n", source.Family, indented(err.Error(), "  "))
	}
	var text strings.Builder
	fmt.Fprintln(&text, strings.TrimSuffix(source.Family+": "+info.Summary, ": "))
	if process.Path != "" {
		fmt.Fprintf(&text, "  program: %s\n  sha256: %s\n", source.Path, process.SHA256)
	}
	fmt.Fprintf(&text, "  abilities: %s\n", abilityList(info.Abilities))
	printParameters(&text, info.Parameters)
	return text.String()
}

func abilityList(can driver.Abilities) string {
	list := "density, simulation"
	names := []string{"gradient", "prediction", "conditional simulation", "tail function", "censored readings"}
	for i, has := range []bool{can.Gradient, can.Predict, can.SimulateGiven, can.Tail, can.Censored} {
		if has {
			list += ", " + names[i]
		}
	}
	return list
}

func printParameters(w io.Writer, parameters []framework.Parameter) {
	if len(parameters) == 0 {
		fmt.Fprintln(w, "  no parameters beside the covariance's")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, p := range parameters {
		fmt.Fprintf(table, "  %s\t%g to %g\t", p.Name, p.Lower, p.Upper)
		if p.Fixed {
			fmt.Fprintf(table, "fixed at %g unless freed", p.Start)
		} else {
			fmt.Fprintf(table, "starts at %g", p.Start)
		}
		if p.Along != "" {
			fmt.Fprintf(table, "; a slope along %s", p.Along)
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // to memory
}

func indented(text, margin string) string {
	return margin + strings.ReplaceAll(text, "\n", "\n"+margin)
}
