// Tailfield compares spatial copula models on the readings of a station
// network, and maps the field between the stations.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/plugins"
)

func main() {
	plugins.Init()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process
	code := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	started := false
	var jobs int
	root := &cobra.Command{
		Use:           "tailfield",
		Short:         "Compare spatial copula models on station data, and map the field between the stations",
		Version:       analysis.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if jobs < 0 {
				return fault.Input("--jobs %d: give a number of cores, or 0 for all", jobs)
			}
			if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
				return err
			}
			started = true
			if jobs > 0 {
				runtime.GOMAXPROCS(min(jobs, runtime.NumCPU())) // the collector counts too
			}
			ctx := work.WithTracker(work.WithJobs(cmd.Context(), jobs), tracker(stderr))
			cmd.SetContext(work.WithForecaster(ctx, forecaster(stderr)))
			return nil
		},
	}
	root.PersistentFlags().IntVar(&jobs, "jobs", 0, "cores for host and plugins together (default all)")
	root.AddCommand(commands()...)
	limitTidying(root)
	root.SetArgs(args)
	out := &watchedWriter{Writer: stdout}
	root.SetOut(out)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(context.WithValue(ctx, argsKey{}, args))
	switch {
	case err != nil && ctx.Err() != nil:
		fmt.Fprintln(stderr, "tailfield: interrupted")
		return 1
	case out.err != nil:
		fmt.Fprintln(stderr, "tailfield: the standard output is incomplete:", out.err)
		return 1
	case err == nil:
		return 0
	case !started:
		fmt.Fprintf(stderr, "tailfield: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return 2
	}
	fmt.Fprintln(stderr, "tailfield:", err)
	if fault.IsInput(err) {
		return 2
	}
	return 1
}

func commands() []*cobra.Command {
	return []*cobra.Command{
		runCommand(),
		fitCommand(),
		predictCommand(),
		fillCommand(),
		aggregateCommand(),
		mapCommand(),
		pluginCommand(),
		readsOnly(checkCommand()),
		initCommand(),
		studyCommand(),
		mergeCommand(),
		tailsCommand(),
		simulateCommand(),
		riskCommand(),
	}
}

// A watchedWriter remembers its first failure, so that no printing has to be checked where it is done.
type watchedWriter struct {
	io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.Writer.Write(p)
	}
	return n, w.err
}
