package main

import (
	"time"

	"github.com/spf13/cobra"
)

// tidyingTime is what an interrupted command gets to stop its plugins and remove its drafts.
const tidyingTime = 3 * time.Second

const readsOnlyKey = "reads only"

// readsOnly marks a command that has nothing to tidy.
func readsOnly(cmd *cobra.Command) *cobra.Command {
	cmd.Annotations = map[string]string{readsOnlyKey: "true"}
	return cmd
}

// limitTidying makes a command and those below it return soon after an interruption,
// also from a step that does not watch for one, such as the reading of a large file.
// Leaving a step behind is safe, since every output survives a kill.
func limitTidying(cmd *cobra.Command) {
	for _, child := range cmd.Commands() {
		limitTidying(child)
	}
	body, patience := cmd.RunE, tidyingTime
	if body == nil {
		return
	}
	if cmd.Annotations[readsOnlyKey] != "" {
		patience = 0
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, done := cmd.Context(), make(chan error, 1)
		go func() { done <- body(cmd, args) }()
		select {
		case err := <-done:
			return err
		case <-ctx.Done():
		}
		select {
		case err := <-done:
			return err
		case <-time.After(patience):
			return ctx.Err()
		}
	}
}
