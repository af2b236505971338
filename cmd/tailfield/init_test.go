package main

import (
	"os"
	"strings"
	"testing"
)

// expectOutput runs a command line, and checks its exit code and a part of what it prints.
func expectOutput(t *testing.T, line string, code int, want string) {
	t.Helper()
	var out strings.Builder
	if got := execute(t.Context(), strings.Fields(line), &out, &out); got != code || !strings.Contains(out.String(), want) {
		t.Errorf("%s: exit %d, printed %q; want %d and %q", line, got, out.String(), code, want)
	}
}

func TestInitWritesExamplesAndConfigsThatCheckReads(t *testing.T) {
	t.Chdir(t.TempDir())
	expectOutput(t, "init --example colorado", 0, "colorado")
	expectOutput(t, "init --example colorado", 2, "exists already")
	expectOutput(t, "init --example ozon", 2, `did you mean "ozone"?`)
	expectOutput(t, "check colorado/config.yaml", 0, "156, 1985-01 to 1997-12, by month")

	const files = " colorado/elevation.csv colorado/holdout.txt colorado/observations.csv colorado/stations.csv"
	expectOutput(t, "init --out -"+files, 0, "grid: colorado/elevation.csv")
	expectOutput(t, "init"+files, 0, "config.yaml")
	expectOutput(t, "init"+files, 2, "exists already")
	expectOutput(t, "check config.yaml --json --set data.to=1985", 0, "{\n  \"stations\": 75,\n  \"times\": 12,")
}

func TestInitAsksForTheValueColumn(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("a.csv", []byte("id,date,lon,lat,max #1,min\na,2020-01-01,5,50,3,1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	expectOutput(t, "init a.csv", 0, "needs an edit")
	expectOutput(t, "check config.yaml", 2, "one of: max #1, min")
	expectOutput(t, "init a.csv --value max#1 --out b.yaml", 0, "b.yaml")
	expectOutput(t, "check b.yaml", 2, "mean 3") // It is read, but one station is too few to run.
}
