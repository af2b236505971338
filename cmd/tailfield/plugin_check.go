package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/conform"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/internal/product/terrain"
)

func pluginCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check PATH",
		Short:   "Test that a plugin, or a built-in family by name, keeps the promises of a copula, a margin or a covariance",
		Example: "  tailfield plugin check ./my-copula --option covariate=elevation\n  tailfield plugin check m1",
		Args:    cobra.ExactArgs(1),
	}
	settings := cmd.Flags().StringArray("option", nil, "a model's option, as key=value (may be repeated)")
	data := cmd.Flags().String("data", "", "a config, on whose stations and readings to test a margin or a covariance (default simulated ones)")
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
		outcomes, err := checkKind(cmd.Context(), process, options, *data)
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

// checkKind tests a plugin as whatever it serves.
func checkKind(ctx context.Context, process *host.Process, options framework.Options, data string) ([]conform.Outcome, error) {
	kind, err := process.Kind(ctx)
	switch {
	case err != nil:
		return nil, err
	case kind == host.Copula && data != "":
		return nil, fault.Input("--data %s: a copula family is tested without data; remove the flag", data)
	case kind == host.Copula:
		return conform.Check(ctx, process, options)
	case len(options) > 0:
		return nil, fault.Input("--option: only a copula family takes options, and this plugin serves a %s; remove the flag", kind)
	}
	network, err := readNetwork(data)
	if err != nil {
		return nil, err
	}
	outcomes, err := checkPart(ctx, process, kind, network)
	if fault.IsInput(err) && data == "" {
		err = fmt.Errorf("%w; if the simulated data do not suit it, name a config with --data", err)
	}
	return outcomes, err
}

func checkPart(ctx context.Context, process *host.Process, kind host.Kind, network *framework.Panel) ([]conform.Outcome, error) {
	if kind == host.Margin {
		margin, err := process.Margin(ctx)
		if err != nil {
			return nil, err
		}
		return conform.Margin(margin, network)
	}
	covariance, err := process.Covariance(ctx)
	if err != nil {
		return nil, err
	}
	return conform.Covariance(covariance, network)
}

// readNetwork returns the data that a config names, or nil for no config.
func readNetwork(path string) (*framework.Panel, error) {
	if path == "" {
		return nil, nil
	}
	cfg, err := config.Load(path, nil)
	if err != nil {
		return nil, err
	}
	data, err := terrain.ReadData(cfg)
	if err != nil {
		return nil, err
	}
	return data.Panel, data.Modellable()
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
