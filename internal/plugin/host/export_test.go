package host

import (
	"testing"
	"time"
)

// Pid returns the plugin's process id.
func (p *Process) Pid() int { return p.child.cmd.Process.Pid }

// ShortenStart lets a plugin's timeout bound its start too, for one test.
func ShortenStart(t *testing.T) {
	old := shortestStart
	shortestStart = time.Millisecond
	t.Cleanup(func() { shortestStart = old })
}

// ForgetBuiltins undoes ServeIfChild for one test.
func ForgetBuiltins(t *testing.T) {
	old := builtins.Swap(nil)
	t.Cleanup(func() { builtins.Store(old) })
}
