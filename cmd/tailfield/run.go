package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/product/store"
)

func runCommand() *cobra.Command {
	return jobCommand("run", "Fit, compare and score the models, and write maps and a report", analysis.Run)
}

func fitCommand() *cobra.Command {
	return jobCommand("fit", "Fit the models alone, with no scores, maps or report",
		func(ctx context.Context, cfg config.Config, dir string, o analysis.Options) (*result.Result, error) {
			a, err := analysis.Fit(ctx, cfg, o)
			if a == nil {
				return nil, err
			}
			defer a.Close()
			if err == nil {
				err = a.Save(ctx, dir)
			}
			return a.Result, err
		})
}

// jobCommand makes a command that turns a config into a result folder.
func jobCommand(name, short string, job func(context.Context, config.Config, string, analysis.Options) (*result.Result, error)) *cobra.Command {
	cmd := &cobra.Command{Use: name + " CONFIG", Short: short, Args: cobra.ExactArgs(1)}
	load := configLoader(cmd)
	out := cmd.Flags().String("out", "results", "the folder to write to")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := load(args[0])
		if err != nil {
			return err
		}
		if err := store.CheckFit(cmd.Context(), *out, cfg); err != nil {
			return err
		}
		began := time.Now()
		r, err := job(cmd.Context(), cfg, *out, analysis.Options{})
		if err != nil && !errors.Is(err, analysis.ErrAllFailed) {
			return err
		}
		printDataWarnings(cmd.ErrOrStderr(), r.Data)
		printWarnings(cmd.ErrOrStderr(), r.Warnings)
		if err != nil {
			return err
		}
		printMap(cmd.ErrOrStderr(), r.Map)
		printResult(cmd.OutOrStdout(), r)
		printRisk(cmd.OutOrStdout(), r.Risk)
		fmt.Fprintf(cmd.ErrOrStderr(), "\nWrote %s in %.1f s\n", *out, time.Since(began).Seconds())
		return nil
	}
	return cmd
}
