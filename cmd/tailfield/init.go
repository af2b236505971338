package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/examples"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/starter"
)

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init FILES... | --example NAME",
		Short: "Write a commented config for your files, or a built-in example with its data",
		Example: `  tailfield init readings.csv stations.csv
  tailfield init export.csv --value TMAX
  tailfield init --example colorado`,
	}
	example := cmd.Flags().String("example", "", "write this example into a new folder: "+strings.Join(examples.Names(), " or "))
	value := cmd.Flags().String("value", "", "the column that holds the readings")
	out := cmd.Flags().String("out", "config.yaml", "the config to write, or - for standard output")
	cmd.MarkFlagsMutuallyExclusive("example", "value")
	cmd.MarkFlagsMutuallyExclusive("example", "out")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if (*example == "") == (len(paths) == 0) {
			return fault.Input("give either your data files or --example NAME, as in `tailfield init --example colorado`")
		}
		if *example != "" {
			return writeExample(cmd, *example)
		}
		return writeConfig(cmd, paths, *value, *out)
	}
	return cmd
}

func writeConfig(cmd *cobra.Command, paths []string, value, out string) error {
	if _, err := os.Lstat(out); err == nil {
		return fault.Input("%s exists already; remove it, or name another file with --out", out)
	}
	draft, err := starter.New(paths, filepath.Dir(out), value)
	if err != nil {
		return err
	}
	text, err := draft.YAML()
	if err != nil {
		return err
	}
	if draft.Problem != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning: the config needs an edit before it runs:", draft.Problem)
	}
	if out == "-" {
		_, err = cmd.OutOrStdout().Write(text)
		return err
	}
	if err := files.WriteBytes(out, text); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Next: tailfield check %[1]s\n", out)
	return nil
}

func writeExample(cmd *cobra.Command, name string) error {
	if names := examples.Names(); !slices.Contains(names, name) {
		return fault.Input("there is no example %q%s; choose from %s", name, words.Hint(name, names), strings.Join(names, ", "))
	}
	if _, err := os.Lstat(name); err == nil {
		return fault.Input("%s exists already; move it away, or run this in another folder", name)
	}
	example, err := fs.Sub(examples.Files(), name)
	if err != nil {
		return err
	}
	// The folder appears whole or not at all.
	scratch, err := os.MkdirTemp(".", ".tailfield-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	if err := os.CopyFS(filepath.Join(scratch, name), example); err != nil {
		return err
	}
	if err := os.Rename(filepath.Join(scratch, name), name); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote the folder %s. Next: tailfield run %s\n", name, filepath.Join(name, "config.yaml"))
	return nil
}
