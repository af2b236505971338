package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/conform"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/internal/plugin/scaffold"
)

func pluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "List copula families, start a new one, or test one",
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
	names := []string{"gradient", "prediction", "conditional simulation", "tail function"}
	for i, has := range []bool{can.Gradient, can.Predict, can.SimulateGiven, can.Tail} {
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

func pluginNewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "new NAME --sdk CHECKOUT",
		Short:   "Write the folder NAME, with a working family, its test, a config and data",
		Example: "  tailfield plugin new my-copula --sdk ~/src/tailfield",
		Args:    cobra.ExactArgs(1),
	}
	sdk := cmd.Flags().String("sdk", "", "the checkout of Tailfield to build against")
	_ = cmd.MarkFlagRequired("sdk") // fails only for a flag that does not exist
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dir, name := args[0], filepath.Base(args[0])
		if host.Find(host.Source{Family: name}) == nil {
			return fault.Input("%s is a built-in family; choose another name", name)
		}
		if err := scaffold.Write(dir, *sdk); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), `Wrote %s. The family is in its main.go. In that folder:

    go build
    tailfield plugin check ./%s
    tailfield run config.yaml
`, dir, scaffold.Program(name))
		return nil
	}
	return cmd
}

func pluginCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check PATH",
		Short:   "Test that a plugin, or a built-in family by name, is a copula and keeps its promises",
		Example: "  tailfield plugin check ./my-copula --option covariate=elevation\n  tailfield plugin check m1",
		Args:    cobra.ExactArgs(1),
	}
	settings := cmd.Flags().StringArray("option", nil, "a model's option, as key=value (may be repeated)")
	timeout := cmd.Flags().Duration("timeout", 0, "how long the plugin may stay silent in a call, as in 30s (default 2m)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := parseOptions(*settings)
		if err != nil {
			return err
		}
		if *timeout < 0 {
			return fault.Input("--timeout %v: give a positive time, as in 30s", *timeout)
		}
		process, err := host.Start(cmd.Context(), sourceToCheck(args[0], *timeout))
		if err != nil {
			return err
		}
		defer process.Close() //nolint:errcheck // it reports nothing
		outcomes, err := conform.Check(cmd.Context(), process, options)
		if err != nil {
			return err
		}
		if broken := printOutcomes(cmd.OutOrStdout(), outcomes); broken > 0 {
			return fmt.Errorf("%s fails %d of %d checks", args[0], broken, len(outcomes))
		}
		return nil
	}
	return cmd
}

func parseOptions(settings []string) (framework.Options, error) {
	options := framework.Options{}
	for _, setting := range settings {
		key, value, ok := strings.Cut(setting, "=")
		if !ok || key == "" {
			return nil, fault.Input("--option %s: write it as key=value", setting)
		}
		options[key] = value
	}
	return options, nil
}

// sourceToCheck takes a bare word for a family, unless no family but a file has that name.
func sourceToCheck(word string, timeout time.Duration) host.Source {
	family := host.Source{Family: word, Timeout: timeout}
	if _, err := os.Stat(word); filepath.Base(word) != word || err == nil && host.Find(family) != nil {
		return host.Source{Path: word, Timeout: timeout}
	}
	return family
}

func printOutcomes(w io.Writer, outcomes []conform.Outcome) (broken int) {
	for _, outcome := range outcomes {
		switch {
		case outcome.Skipped:
			fmt.Fprintf(w, "skip  %s (not declared)\n", outcome.Property)
		case outcome.Err != nil:
			broken++
			fmt.Fprintf(w, "FAIL  %s\n%s\n", outcome.Property, indented(outcome.Err.Error(), "      "))
		default:
			fmt.Fprintf(w, "ok    %s\n", outcome.Property)
		}
	}
	return broken
}
