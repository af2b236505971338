package main

import (
	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/framework/analysis"
)

func mergeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards of a study or a map",
		Long: "Join the shards of a study or a map into the outputs of a single run. DIR is the folder that the shards wrote to. " +
			"Shards that are missing, damaged or of another config are refused by number.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			merged, err := analysis.Merge(cmd.Context(), args[0], analysis.Options{})
			if err != nil {
				return err
			}
			if merged.Study != nil {
				return reportStudy(cmd, merged.Study)
			}
			reportMap(cmd, args[0], merged.Map)
			return nil
		},
	}
}
