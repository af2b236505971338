package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tailfield/tailfield/internal/base/work"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// forecaster says how long a prediction by the density alone will take, also in a log.
func forecaster(w io.Writer) work.Forecaster {
	return func(stage string, left time.Duration) {
		if isTerminal(w) {
			fmt.Fprintln(w) // the progress bar has this line
		}
		about := fmt.Sprintf("%.0f minutes", left.Minutes())
		if left < 2*time.Minute {
			about = fmt.Sprintf("%.0f seconds", left.Round(10*time.Second).Seconds())
		}
		fmt.Fprintf(w, "%s will take about %s more, as the family predicts by its density alone; fewer dates or sites would take less\n", stage, about)
	}
}

// tracker draws a progress bar for each long stage, if w is a terminal.
func tracker(w io.Writer) work.Tracker {
	if !isTerminal(w) {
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
