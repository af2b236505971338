// Package rbridge makes a copula family in a file of R into an ordinary plugin.
// R has no gRPC, so the host's own program is started again: it speaks the
// protocol to the host, and passes each call on to R over a pair of pipes.
package rbridge

import (
	_ "embed" // for the helpers
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/tailfield/tailfield/framework/plugin"
)

const interpreter = "Rscript"

// Helpers is the R code that every family may call.
//
//go:embed tailfield.R
var Helpers string

// Serves reports whether a plugin's file is one for the bridge.
func Serves(path string) bool { return strings.EqualFold(filepath.Ext(path), ".R") }

// Available returns what keeps this machine from running R, with the way out.
func Available() error {
	if runtime.GOOS == "windows" {
		return errors.New("a family in R needs Linux or macOS; run Tailfield under WSL")
	}
	if _, err := exec.LookPath(interpreter); err != nil {
		return errors.New("it needs R, and Rscript is not on PATH; install R (on Debian, apt-get install r-base-core), or add its folder to PATH")
	}
	return nil
}

// Serve is plugin.Serve for the family in a file. It loads the file before it
// greets the host, so that one which R cannot load costs only its own model.
func Serve(path string) {
	code, err := os.ReadFile(path)
	if err != nil {
		quit(err)
	}
	sessions := &pool{path: path, code: strings.TrimPrefix(string(code), "\ufeff")}
	sessions.put(sessions.take())
	plugin.Serve(&family{sessions: sessions})
}
