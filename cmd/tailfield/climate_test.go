package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/testkit/networks"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

func TestAnUntidyNetwork(t *testing.T) {
	t.Parallel()
	readings := networks.Climates(t, gaussian.Family, framework.Values{}, 1)
	config := fmt.Sprintf("data: {observations: %q, holdout: 0.2}\nmodels: [gaussian]\nmap: {resolution: 0.5}\n", readings)
	out := fitInto(t, "run", writeFile(t, t.TempDir(), "config.yaml", config))
	sites := writeFile(t, t.TempDir(), "sites.csv", "station,x,y\nfarm,0.5,0.5\n")

	t.Run("fits", func(t *testing.T) {
		if v := readResult(t, out).Verdict; v.ForMaps != "gaussian" || v.ForExtremes != "gaussian" || len(v.Misfits) > 0 {
			t.Errorf("the true family gets %+v", v)
		}
		rows := parseCSV(t, readFile(t, out, "chi.csv"))
		outside := slices.DeleteFunc(slices.Clone(rows), func(r record) bool {
			return r.number(t, "q0.025") <= r.number(t, "data") && r.number(t, "data") <= r.number(t, "q0.975")
		})
		if len(rows) != 2*5*5 || 5*len(outside) > len(rows) {
			t.Errorf("%d of %d values of χ lie outside the true family's envelope", len(outside), len(rows))
		}
		wantPhrases(t, readFile(t, out, "report.html"), "Joint extremes, χ(u): the data and gaussian")
	})

	t.Run("a new record can keep the gaps", func(t *testing.T) {
		present := func(table string) map[[2]string]bool {
			cells := map[[2]string]bool{}
			for _, r := range parseCSV(t, table) {
				cells[[2]string{r["station"], r["date"]}] = true
			}
			return cells
		}
		if !maps.Equal(present(succeed(t, "simulate", out, "--unconditional", "--keep-gaps")), present(readFile(t, readings))) {
			t.Error("its readings are not those that the record has")
		}
		if n := len(present(succeed(t, "simulate", out, "--unconditional"))); n != 30*156 {
			t.Errorf("without the flag it has %d readings", n)
		}
		refuse(t, []string{"simulate", out, "--unconditional", "--keep-gaps", "--at", sites}, "farm", "no gaps to keep")
		refuse(t, []string{"simulate", out, "--date", "latest", "--keep-gaps", "--at", sites}, "--unconditional")
	})

	t.Run("draws have the error of a new site's climate", func(t *testing.T) {
		law := parseCSV(t, succeed(t, "predict", out, "--at", sites, "--date", "2005-07"))[0]
		var squares float64
		for _, r := range parseCSV(t, succeed(t, "simulate", out, "--at", sites, "--date", "2005-07", "--draws", "4000")) {
			squares += math.Pow(r.number(t, "value")-law.number(t, "estimate"), 2)
		}
		// The stations' levels differ by an sd of 1, which is more than July's weather leaves unknown.
		if sd := math.Sqrt(squares / 4000); sd < 1 || math.Abs(sd/law.number(t, "sd")-1) > 0.06 {
			t.Errorf("the draws have the sd %.3f, and the prediction is %v", sd, law)
		}
	})

	t.Run("undated risk expects what the stations saw", func(t *testing.T) {
		stdout, stderr, _ := call(t, "risk", out, "--at", sites, "--below", "-6")
		r := parseCSV(t, stdout)[0]
		if seen := r.number(t, "observed_steps"); seen < 5 || math.Abs(r.number(t, "stations_steps")-seen) > 2*math.Sqrt(seen) {
			t.Errorf("got %v and %s", r, stderr)
		}
	})
}
