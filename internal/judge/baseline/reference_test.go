package baseline

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/judge/score"
)

var reference = flag.String("reference", "", `a JSON file of {NAME: {"data": FOLDER, "holdout": FILE, "reml": {"n": …, "crps": …}}}`)

func TestKrigingMatchesAnotherImplementation(t *testing.T) {
	if *reference == "" {
		t.Skip("needs -reference FILE, with another implementation's scores")
	}
	var cases map[string]struct {
		Data, Holdout string
		REML          result.Scores
	}
	text, err := os.ReadFile(*reference)
	if err != nil || json.Unmarshal(text, &cases) != nil {
		t.Fatalf("cannot read %s: %v", *reference, err)
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			d, err := dataset.Read(config.Config{Dir: filepath.Dir(*reference), Data: config.Data{
				Stations: c.Data + "/stations.csv", Observations: []string{c.Data + "/observations.csv"}, Holdout: c.Holdout,
			}})
			if err != nil {
				t.Fatal(err)
			}
			all := evenly(len(d.Panel.Stations), len(d.Panel.Stations))
			training, held := d.Panel.Select(slices.DeleteFunc(all, func(j int) bool { return slices.Contains(d.Holdout, j) })), d.Panel.Select(d.Holdout)
			predictions, err := Kriging(t.Context(), training, held.Stations)
			if err != nil {
				t.Fatal(err)
			}
			got := score.Summarise(score.Records(training, held, predictions), score.Days{})
			t.Logf("CRPS %.4f against %.4f, RMSE %.4f against %.4f", *got.CRPS, *c.REML.CRPS, got.RMSE, c.REML.RMSE)
			if got.N != c.REML.N || math.Abs(*got.CRPS / *c.REML.CRPS - 1) > 0.02 {
				t.Errorf("%d readings against %d, or a CRPS over 2%% away", got.N, c.REML.N)
			}
		})
	}
}
