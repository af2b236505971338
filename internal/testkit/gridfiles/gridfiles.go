// Package gridfiles makes and reads NetCDF and GeoTIFF with other people's programs, for tests to compare with.
package gridfiles

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

// Run returns what a program prints, given some input.
func Run(t testing.TB, input, program string, args ...string) string {
	t.Helper()
	var complaint bytes.Buffer
	cmd := exec.Command(needs.Program(t, program), args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &complaint)
	}
	return string(out)
}

// NetCDF returns the path of a file that ncgen made, of a kind such as classic, cdf5 or nc4. The CDL lacks its outer braces.
func NetCDF(t testing.TB, kind, cdl string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "made.nc")
	Run(t, "netcdf made {\n"+cdl+"\n}", "ncgen", "-k", kind, "-o", path)
	return path
}

// Xarray opens NetCDF files as the list ds, and decodes the JSON of a Python expression.
func Xarray(t testing.TB, into any, expression string, paths ...string) {
	t.Helper()
	script := `import json, sys, xarray
ds = [xarray.open_dataset(path) for path in sys.argv[1:]]
print(json.dumps(` + expression + `))`
	out := Run(t, script, needs.Python(t, "xarray", "netCDF4"), append([]string{"-"}, paths...)...)
	if err := json.Unmarshal([]byte(out), into); err != nil {
		t.Fatalf("%v in %s", err, out)
	}
}

// Refused checks that an error is one of the input, and has some words.
func Refused(t testing.TB, err error, words string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a refusal with %q", err, words)
	}
}
