// Package needs lets a test depend on another program.
package needs

import (
	"os"
	"os/exec"
	"strings"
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

// Python returns the path of Debian's, if it has some modules, or ends the test as Missing does.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	const python, find = "/usr/bin/python3", "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	if exec.Command(python, append([]string{"-c", find}, modules...)...).Run() != nil {
		Missing(t, python+" with "+strings.Join(modules, ", "))
	}
	return python
}

// R returns the path of Rscript, if it has a package, or ends the test as Missing does.
func R(t testing.TB, library string) string {
	t.Helper()
	rscript := Program(t, "Rscript")
	if exec.Command(rscript, "-e", "stopifnot(nzchar(system.file(package = commandArgs(TRUE))))", library).Run() != nil {
		Missing(t, "the R package "+library)
	}
	return rscript
}
