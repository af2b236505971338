package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tailfield/tailfield/internal/base/work"
)

// tracker draws a progress bar for each long stage, if w is a terminal.
func tracker(w io.Writer) work.Tracker {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	return func(stage string, total int) (step, done func()) {
		bar := progressbar.NewOptions(max(1, total),
			progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(stage), progressbar.OptionShowCount(),
			progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish(), progressbar.OptionThrottle(50*time.Millisecond))
		// A bar that cannot be drawn is no reason to stop the work.
		return func() { _ = bar.Add(1) }, func() { _ = bar.Finish() }
	}
}
