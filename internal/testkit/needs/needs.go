// Package needs lets a test depend on another program.
package needs

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of a program, or ends the test as Missing does.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// Missing skips the test for want of something. In CI it fails, so that nothing goes untested there.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing, and CI must install it", what)
	}
	t.Skipf("needs %s", what)
}
