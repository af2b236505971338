package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/internal/plugin/scaffold"
)

func pluginNewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "new NAME",
		Short: "Write the folder NAME, with a working plugin, a config and data",
		Example: `  tailfield plugin new my-copula --language r
  tailfield plugin new my-copula --sdk ~/src/tailfield
  tailfield plugin new my-margin --sdk ~/src/tailfield --kind margin`,
		Args: cobra.ExactArgs(1),
	}
	var r scaffold.Request
	cmd.Flags().StringVar(&r.Language, "language", "go", "go, python or r")
	cmd.Flags().StringVar(&r.Kind, "kind", "copula", "copula, or in Go also margin or covariance")
	cmd.Flags().StringVar(&r.SDK, "sdk", "", "the checkout of Tailfield to build against, which only Go needs")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r.Dir = args[0]
		if name := filepath.Base(r.Dir); host.Find(host.Source{Family: name}) == nil {
			return fault.Input("%s is a built-in family; choose another name", name)
		}
		p, err := scaffold.Write(r)
		if err != nil {
			return err
		}
		commands := indented(strings.Join(p.Commands, "\n"), "    ")
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. The %s is in its %s. In that folder:\n\n%s\n", r.Dir, p.Noun, p.Source, commands)
		return nil
	}
	return cmd
}
