package main

import (
	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/config"
)

// configLoader gives a command the --set flag, and returns the function that loads its CONFIG argument.
func configLoader(cmd *cobra.Command) func(path string) (config.Config, error) {
	overrides := cmd.Flags().StringArray("set", nil, "override a config key, as in --set margin.ar=1 (may be repeated)")
	return func(path string) (config.Config, error) { return config.Load(path, *overrides) }
}
