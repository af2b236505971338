package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/batch/slurm"
)

const usualShards = 16

// A cluster holds the flags with which a command splits its work.
type cluster struct {
	flags        *pflag.FlagSet
	shard        string
	slurm, print bool
	given        config.Slurm
}

func clusterFlags(cmd *cobra.Command) *cluster {
	c := &cluster{flags: pflag.NewFlagSet("cluster", pflag.ContinueOnError)}
	c.flags.StringVar(&c.shard, "shard", "", "do only share i of n, written i/n, for 'tailfield merge' to join")
	c.flags.BoolVar(&c.slurm, "slurm", false, "submit the unfinished shards as a Slurm array, and their merge after it")
	c.flags.BoolVar(&c.print, "print", false, "print the Slurm scripts instead of submitting them")
	c.flags.IntVar(&c.given.Shards, "shards", 0, fmt.Sprintf("with --slurm, the number of shards (default slurm.shards, or %d)", usualShards))
	c.flags.IntVar(&c.given.CPUs, "cpus", 0, "with --slurm, the cores of each job (default slurm.cpus, or 1)")
	c.flags.StringVar(&c.given.Partition, "partition", "", "with --slurm, overrides slurm.partition")
	c.flags.StringVar(&c.given.Time, "time", "", "with --slurm, overrides slurm.time")
	c.flags.StringVar(&c.given.Memory, "memory", "", "with --slurm, overrides slurm.memory")
	c.flags.StringVar(&c.given.Account, "account", "", "with --slurm, overrides slurm.account")
	cmd.Flags().AddFlagSet(c.flags)
	cmd.MarkFlagsMutuallyExclusive("shard", "slurm")
	cmd.MarkFlagsMutuallyExclusive("shard", "print")
	return c
}

// asked reports whether any of the flags was given.
func (c *cluster) asked() (given bool) {
	c.flags.VisitAll(func(f *pflag.Flag) { given = given || f.Changed })
	return given
}

// run does one shard of a job that writes to dir, or hands them all to Slurm.
func (c *cluster) run(cmd *cobra.Command, job *analysis.Job, dir string, settings config.Slurm) error {
	if c.slurm || c.print {
		return c.submit(cmd, job, dir, settings)
	}
	if c.given != (config.Slurm{}) || !c.flags.Changed("shard") {
		return fault.Input("--shards, --cpus, --partition, --time, --memory and --account are for Slurm; add --slurm, or leave them out")
	}
	i, n, err := shard.Parse(c.shard)
	if err == nil {
		err = job.Run(cmd.Context(), i, n)
	}
	if err == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "Shard %d/%d is done. When all are, run: tailfield merge %s\n", i, n, dir)
	}
	return err
}

func (c *cluster) submit(cmd *cobra.Command, job *analysis.Job, dir string, settings config.Slurm) error {
	plan, err := c.plan(cmd, dir, settings)
	if err != nil {
		return err
	}
	limit := slurm.NoLimit
	if !c.print {
		limit = plan.ArrayLimit(cmd.Context())
	}
	// The folder remembers a number of shards, so one that cannot be submitted must not reach it.
	if err := limit.Check(plan.Shards); err != nil {
		return err
	}
	var unfinished []int
	if plan.Shards, unfinished, err = job.Split(plan.Shards, min(usualShards, limit.Shards)); err != nil {
		return err
	}
	if err := limit.Check(plan.Shards); err != nil {
		return fmt.Errorf("%w, and first remove %s, which was begun with more", err, shard.Folder(dir))
	}
	stdout := cmd.OutOrStdout()
	if plan.Shards == 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s is finished, so there is nothing to submit\n", dir)
		return nil
	}
	if c.print {
		printScripts(cmd, plan, unfinished)
		return nil
	}
	r, err := plan.Submit(cmd.Context(), func() ([]int, error) {
		_, unfinished, err := job.Split(plan.Shards, 0)
		return unfinished, err
	})
	if len(r.Queued) > 0 {
		fmt.Fprintf(stdout, "Still in the queue: shards %s of %d\n", shard.Ranges(r.Queued), plan.Shards)
	}
	if r.Array != "" {
		fmt.Fprintf(stdout, "Job %s: shards %s of %d, with logs in %s\n", r.Array, shard.Ranges(r.Submitted), plan.Shards, shard.Folder(dir))
	}
	if r.Merge != "" {
		fmt.Fprintf(stdout, "Job %s: the merge, with its log in %s\n", r.Merge, r.MergeLog)
	}
	return err
}

func printScripts(cmd *cobra.Command, plan slurm.Plan, unfinished []int) {
	if len(unfinished) > 0 {
		fmt.Fprintln(cmd.OutOrStdout(), plan.ArrayScript(unfinished))
	}
	fmt.Fprint(cmd.OutOrStdout(), plan.MergeScript())
	if rivals := plan.Rivals(); len(rivals) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: sbatch prefers its variables to a script's lines, so first run: unset %s\n", strings.Join(rivals, " "))
	}
}

// plan makes the jobs repeat this command line, without the flags that are about the cluster.
func (c *cluster) plan(cmd *cobra.Command, dir string, s config.Slurm) (slurm.Plan, error) {
	program, errProgram := os.Executable()
	here, errHere := os.Getwd()
	out, errOut := filepath.Abs(dir)
	if err := errors.Join(errProgram, errHere, errOut); err != nil {
		return slurm.Plan{}, err
	}
	mark := sha256.Sum256([]byte(out))
	p := slurm.Plan{
		Slurm: config.Slurm{
			Shards: cmp.Or(c.given.Shards, s.Shards), CPUs: cmp.Or(c.given.CPUs, s.CPUs),
			Partition: cmp.Or(c.given.Partition, s.Partition), Account: cmp.Or(c.given.Account, s.Account),
			Time: cmp.Or(c.given.Time, s.Time), Memory: cmp.Or(c.given.Memory, s.Memory),
		},
		Name: fmt.Sprintf("tailfield-%x", mark[:4]), Dir: here, Logs: shard.Folder(out),
		Shard: []string{program, cmd.Name(), notFlag(cmd.Flags().Arg(0))}, Merge: []string{program, "merge", notFlag(dir)},
		Environment: os.Environ(),
	}
	// A flag's own String may round its numbers, so the values are taken as they were typed.
	typed := pflag.NewFlagSet("typed", pflag.ContinueOnError)
	typed.AddFlagSet(cmd.Flags())
	args, _ := cmd.Context().Value(argsKey{}).([]string)
	err := typed.ParseAll(args, func(f *pflag.Flag, value string) error {
		if f.Name != "jobs" && c.flags.Lookup(f.Name) == nil {
			p.Shard = append(p.Shard, "--"+f.Name+"="+value)
		}
		return nil
	})
	return p, cmp.Or(err, p.Check())
}

// argsKey finds the command line in a command's context.
type argsKey struct{}

func notFlag(path string) string {
	if path != "" && path[0] == '-' {
		return "./" + path
	}
	return path
}
