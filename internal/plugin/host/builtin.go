package host

import (
	"fmt"
	"os"
	"sync/atomic"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/plugin"
	"github.com/tailfield/tailfield/internal/plugin/rbridge"
)

// These tell a second copy of this program what to serve: a built-in family, or a file of R.
const (
	builtinVariable = "TAILFIELD_BUILTIN"
	bridgeVariable  = "TAILFIELD_BRIDGE"
)

const initAdvice = "a program that uses the built-in families or one in R must call plugins.Init() first in main or TestMain"

// builtins holds the families' names once ServeIfChild has run.
var builtins atomic.Pointer[[]string]

// ServeIfChild records the built-in families. If Start made this process to
// serve one of them or a family in R, it does so and never returns.
func ServeIfChild(families []framework.Copula) {
	if path := os.Getenv(bridgeVariable); path != "" {
		rbridge.Serve(path)
	}
	wanted := os.Getenv(builtinVariable)
	var names []string
	for _, family := range families {
		description, err := family.Describe(nil)
		if err != nil {
			panic(fmt.Sprintf("a built-in family must describe itself without options: %v", err))
		}
		if wanted != "" && description.Name == wanted {
			plugin.Serve(family)
		}
		names = append(names, description.Name)
	}
	if wanted != "" {
		fmt.Fprintf(os.Stderr, "this program has no built-in family %q; was it replaced while it ran?\n", wanted)
		os.Exit(1)
	}
	builtins.Store(&names)
}

func builtinNames() []string {
	if names := builtins.Load(); names != nil {
		return *names
	}
	return nil
}

// exitIfStrayChild stops a child that ran past the place where it should have
// served its family, before it does its parent's work and starts children of its own.
func exitIfStrayChild() {
	if os.Getenv(builtinVariable) != "" || os.Getenv(bridgeVariable) != "" {
		fmt.Fprintln(os.Stderr, initAdvice)
		os.Exit(1)
	}
}
