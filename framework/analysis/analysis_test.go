package analysis

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/store"
	"github.com/tailfield/tailfield/internal/testkit/networks"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// quickConfig fits one Gaussian copula to the dates 1 to 100, and maps it coarsely.
func quickConfig(t *testing.T) config.Config {
	return config.Config{
		Data:   config.Data{Observations: []string{networks.Square(t, gaussian.Family, framework.Values{}, 1)}},
		Margin: config.Margin{Family: "normal", AR: new(0)}, Models: []config.Model{{Family: "gaussian"}}, Map: config.Map{Resolution: 0.2},
	}
}

func saved(t *testing.T, cfg config.Config, dir string) *Analysis {
	t.Helper()
	a, err := Fit(t.Context(), cfg, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(a.Close)
	if err := a.Save(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	return a
}

func TestANewResultTakesTheOldOnesMapsAway(t *testing.T) {
	cfg, dir := quickConfig(t), t.TempDir()
	maps := filepath.Join(dir, store.MapsFolder)
	if _, err := saved(t, cfg, dir).Map(t.Context(), maps, "", cfg.Map); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(maps, "notes.txt"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	saved(t, cfg, dir)
	if left, _ := os.ReadDir(maps); len(left) != 1 || left[0].Name() != "notes.txt" {
		t.Errorf("only the user's file should be left, not %v", left)
	}
}

type brokenInterpolator struct{}

func (brokenInterpolator) Interpolate(context.Context, framework.Field, []framework.Site, []int, func(int, []framework.Prediction) error) error {
	return errors.New("out of order")
}

func TestAMapThatFailsKeepsTheComparison(t *testing.T) {
	dir := t.TempDir()
	r, err := Run(t.Context(), quickConfig(t), dir, Options{Interpolator: brokenInterpolator{}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(dir, "report.html")); err != nil || r.Map != nil || !strings.Contains(strings.Join(r.Warnings, "\n"), "out of order") {
		t.Errorf("want a report, no map and a warning; got %v, %v and %q", err, r.Map, r.Warnings)
	}
}

func TestAFitIsNotOpenedWithAnotherMargin(t *testing.T) {
	dir := t.TempDir()
	saved(t, quickConfig(t), dir)
	if _, err := Open(dir, Options{Margin: margin.Plain()}); !fault.IsInput(err) {
		t.Errorf("the error is %v", err)
	}
}

func TestThereIsNothingToAssessIfAllFailed(t *testing.T) {
	a := saved(t, quickConfig(t), t.TempDir())
	_ = a.set.EachModel(t.Context(), "failing", func(*fit.Model) error { return errors.New("out of order") })
	if err := a.Assess(t.Context()); !errors.Is(err, ErrAllFailed) {
		t.Errorf("the error is %v", err)
	}
}

func TestPredictTakesTheDatesThatMapsDo(t *testing.T) {
	a, count := saved(t, quickConfig(t), t.TempDir()), 0
	err := a.Predict(t.Context(), PredictionQuery{Sites: a.Panel().Stations[:1], Dates: []string{"latest", "3..5"}}, func(_ int, p []framework.Prediction) error {
		count += len(p)
		return nil
	})
	if err != nil || count != 4 {
		t.Errorf("got %d predictions and %v, want 4", count, err)
	}
	var out strings.Builder
	if err := a.WriteSimulation(t.Context(), &out, SimulationQuery{Date: "3..5", Draws: 1}); err != nil || strings.Count(out.String(), "\n") != 1+3*len(a.Panel().Stations) {
		t.Errorf("a range of three dates gives %v and\n%s", err, out.String())
	}
}

func TestModelsGetTheNamesThatAConfigFileGivesThem(t *testing.T) {
	cfg := quickConfig(t)
	cfg.Models = []config.Model{{Family: "factor"}, {Family: "factor", Reflect: true}, {Family: "factor"}}
	var names []string
	for _, m := range saved(t, cfg, t.TempDir()).Result.Models {
		names = append(names, m.Name)
	}
	if want := []string{"factor", "factor-reflected", "factor-2"}; !slices.Equal(names, want) {
		t.Errorf("the names are %q, want %q", names, want)
	}
}

func TestGoCallersAreWarnedOfExtrapolation(t *testing.T) {
	a := saved(t, quickConfig(t), t.TempDir())
	sites := []framework.Site{a.Panel().Stations[0], framework.NewSite(a.Panel().Frame, "afar", orb.Point{40, 40}, nil)}
	var doubts []string
	warn := func(doubt string) { doubts = append(doubts, doubt) }
	notes, errTable := a.WritePredictions(t.Context(), io.Discard, PredictionQuery{Sites: sites}, Layers{})
	err := cmp.Or(errTable,
		a.Predict(t.Context(), PredictionQuery{Sites: sites, Warn: warn}, func(int, []framework.Prediction) error { return nil }),
		a.WriteSimulation(t.Context(), io.Discard, SimulationQuery{Sites: sites, Warn: warn}))
	doubts = append(doubts, notes...)
	if err != nil || len(doubts) != 3 {
		t.Fatalf("got %q and %v, want one doubt from each call", doubts, err)
	}
	for _, doubt := range doubts {
		if !strings.Contains(doubt, "1 site (afar)") {
			t.Errorf("%q does not name the far site alone", doubt)
		}
	}
}

func TestSaveChangesNothingAndCanBeRepeated(t *testing.T) {
	a := saved(t, quickConfig(t), t.TempDir())
	if err := a.Assess(t.Context()); err != nil {
		t.Fatal(err)
	}
	before, _ := json.Marshal(a.Result)
	a.set.Close() // saving needs no plugin
	for range 2 {
		dir := t.TempDir()
		if err := a.Save(t.Context(), dir); err != nil {
			t.Fatal(err)
		}
		if _, err := os.Stat(filepath.Join(dir, store.MapsFolder, "estimate.tif")); err != nil {
			t.Error(err)
		}
	}
	if after, _ := json.Marshal(a.Result); !bytes.Equal(before, after) {
		t.Error("saving changed the result")
	}
}
