package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/plugins"
)

const ozone = "../ozone/config.yaml"

func TestMain(m *testing.M) {
	plugins.Init()
	os.Exit(m.Run())
}

func TestOwnPartsPredictOzone(t *testing.T) {
	var out strings.Builder
	if err := compare(t.Context(), ozone, &out); err != nil {
		t.Fatal(err)
	}
	var bic, rmse float64
	// The readings' own standard deviation is 19 ppb.
	if _, err := fmt.Sscanf(out.String(), "gaussian converged BIC %f RMSE %f", &bic, &rmse); err != nil || rmse > 11 {
		t.Errorf("%v:\n%s", err, out.String())
	}
}

func TestAFolderNeedsItsOwnPartsAgain(t *testing.T) {
	cfg, err := config.Load(ozone, []string{"models=[{family: gaussian}]", "data.to=1987-06-30"})
	if err != nil {
		t.Fatal(err)
	}
	own, dir := analysis.Options{Margin: pooled{}, Covariance: cauchy{}, Interpolator: median{}}, t.TempDir()
	if _, err := analysis.Run(t.Context(), cfg, dir, own); err != nil {
		t.Fatal(err)
	}
	if _, err := analysis.Open(dir, analysis.Options{}); err == nil || !strings.Contains(err.Error(), "its own margin") {
		t.Errorf("without them: %v", err)
	}
	a, err := analysis.Open(dir, own)
	if err != nil {
		t.Fatal(err)
	}
	defer a.Close()
	query, miss := analysis.PredictionQuery{Sites: a.Panel().Stations[:1], Dates: []string{"1987-06-03"}}, 99.0
	err = a.Predict(t.Context(), query, func(_ int, p []framework.Prediction) error {
		miss = p[0].Estimate - a.Panel().Values.At(0, 0)
		return nil
	})
	if err != nil || miss*miss > 100 {
		t.Errorf("a station's reading was missed by %v: %v", miss, err)
	}
}
