package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
)

func studyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "study CONFIG",
		Short:   "Simulate a family and fit it again, to see how well its parameters are recovered",
		Long:    "Simulate a family and fit it again, to see how well its parameters are recovered. A study that was interrupted resumes where it stopped.",
		Example: "  tailfield study table2.yaml --out table2\n  tailfield study table2.yaml --out table2 --slurm --shards 50",
		Args:    cobra.ExactArgs(1),
	}
	load := configLoader(cmd)
	out := cmd.Flags().String("out", "results", "the folder to write to")
	cluster := clusterFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := load(args[0])
		if err != nil {
			return err
		}
		if cluster.asked() {
			job, err := analysis.StudyJob(cmd.Context(), cfg, *out, analysis.Options{})
			if err != nil {
				return err
			}
			return cluster.run(cmd, job, *out, cfg.Slurm)
		}
		began := time.Now()
		r, err := analysis.Study(cmd.Context(), cfg, *out, analysis.Options{})
		if err != nil {
			return err
		}
		err = reportStudy(cmd, r)
		fmt.Fprintf(cmd.ErrOrStderr(), "\nThe study is in %s, after %.1f s\n", *out, time.Since(began).Seconds())
		return err
	}
	return cmd
}

// reportStudy prints a study, and fails if none of its fits succeeded.
func reportStudy(cmd *cobra.Command, r *result.Study) error {
	failed, missed, reason := 0, 0, ""
	for _, c := range r.Cells {
		if failed, missed = failed+c.Failed, missed+c.Missed; reason == "" {
			reason = c.Reason
		}
	}
	fits, stderr := len(r.Cells)*r.Design.Study.Replicates, cmd.ErrOrStderr()
	if failed == fits {
		return fmt.Errorf("every fit failed; the first said: %s", reason)
	}
	printWarnings(stderr, r.Warnings)
	if failed > 0 {
		fmt.Fprintf(stderr, "warning: %d of %d fits failed, and bias and RMSE leave them out; the first said: %s\n", failed, fits, reason)
	}
	if missed > 0 {
		fmt.Fprintf(stderr, "warning: in %d of %d fits the climb from the truth found a better optimum; see truth_gain in replicates.csv\n", missed, fits)
	}
	return printStudy(cmd.OutOrStdout(), r)
}

func printStudy(w io.Writer, r *result.Study) error {
	d := r.Design
	fmt.Fprintf(w, "RMSE (bias) of %s over %d replicates\n\n", d.Study.Family, d.Study.Replicates)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "estimator\tstations\ttimes\t%s\tfailed\n", strings.Join(d.Estimated, "\t"))
	for _, c := range r.Cells {
		fmt.Fprintf(table, "%s\t%d\t%d\t", c.Estimator, c.Stations, c.Times)
		for j, rmse := range c.RMSE {
			fmt.Fprintf(table, "%.3f (%+.3f)\t", rmse, c.Bias[j])
		}
		fmt.Fprintf(table, "%s%d\n", strings.Repeat("-\t", len(d.Estimated)-len(c.RMSE)), c.Failed)
	}
	return table.Flush()
}
