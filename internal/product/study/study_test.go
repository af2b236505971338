package study

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/testkit/needs"
	"github.com/tailfield/tailfield/plugins"
	"github.com/tailfield/tailfield/plugins/gaussian"

	sdk "github.com/tailfield/tailfield/framework/plugin"
)

func TestMain(m *testing.M) {
	plugins.Init()
	if slices.Contains(os.Args, "fragile") {
		sdk.Serve(fragile{gaussian.Family})
		return
	}
	os.Exit(m.Run())
}

// fragile is the Gaussian family in a process that dies: on any network whose first
// site lies left of x = ½, or else, given the option once, only while that file is there.
type fragile struct{ framework.Copula }

func (f fragile) Describe(framework.Options) (framework.Description, error) {
	return f.Copula.Describe(nil)
}

func (f fragile) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	if file := m.Options["once"]; file == "" && m.Sites[0].X < 0.5 || os.Remove(file) == nil {
		fmt.Fprintln(os.Stderr, "process", os.Getpid())
		os.Exit(3)
	}
	return f.Copula.LogDensity(m, z)
}

func gaussianStudy(replicates int, estimators ...string) config.Config {
	return config.Config{Seed: 1, Study: &config.Study{
		Family: "gaussian", Parameters: map[string]float64{"range": 0.5, "power": 1},
		Stations: []int{6}, Times: []int{50}, Estimators: estimators, Replicates: replicates,
	}}
}

func run(t *testing.T, cfg config.Config) *Tally {
	t.Helper()
	ctx := work.WithJobs(t.Context(), 2)
	s, err := New(ctx, cfg, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	tally, units := NewTally(s.Design), make([]int, Units(s.Design))
	for i := range units {
		units[i] = i
	}
	var mu sync.Mutex
	err = s.Run(ctx, units, func(unit int, payload []byte) error {
		mu.Lock()
		defer mu.Unlock()
		return tally.Add(unit, payload)
	})
	if err != nil {
		t.Fatal(err)
	}
	return tally
}

// Maximum likelihood is consistent, and its error falls as 1/√n once the record is
// long. The limits are three standard errors of 40 replicates.
func TestErrorsShrinkWithTheRecord(t *testing.T) {
	cfg := gaussianStudy(40, known)
	cfg.Study.Times = []int{200, 1800}
	cells, _ := run(t, cfg).tables()
	for j, long := range cells[1].RMSE {
		if ratio := cells[0].RMSE[j] / long; ratio < 1.85 || ratio > 4.8 || math.Abs(cells[1].Bias[j]) > 3*long/math.Sqrt(40) {
			t.Errorf("parameter %d: 9 times the record divides the RMSE by %.2f, and leaves a bias of %g", j, ratio, cells[1].Bias[j])
		}
	}
}

func TestEstimatorsShareTheirData(t *testing.T) {
	cfg := gaussianStudy(3, known, ifm, ranks, full)
	cfg.Study.Times, cfg.Study.Fixed = []int{400}, []string{"power"}
	logLikelihoods := map[float64]bool{}
	for _, fits := range run(t, cfg).fits {
		for k, f := range fits {
			if f.Status != result.Converged || len(f.Estimates) != 1 || math.Abs(*f.LogLikelihood / *fits[0].LogLikelihood - 1) > 0.2 {
				t.Fatalf("%s gave %+v, and the known margin %+v", cfg.Study.Estimators[k], f, fits[0])
			}
			logLikelihoods[*f.LogLikelihood] = true
		}
	}
	if len(logLikelihoods) != 12 {
		t.Errorf("only %d of the 12 fits differ", len(logLikelihoods))
	}
}

func fragileStudy(t *testing.T) config.Config {
	cfg := gaussianStudy(6, ranks)
	cfg.Study.Family, cfg.Study.Plugin = "", filepath.Join(t.TempDir(), "fragile")
	script := fmt.Sprintf("#!%s\nexec '%s' fragile\n", needs.Program(t, "sh"), os.Args[0])
	if err := os.WriteFile(cfg.Study.Plugin, []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	return cfg
}

func TestALocalStudySaysSoAndRecoversTheTruth(t *testing.T) {
	cfg := gaussianStudy(1, known)
	cfg.Study.Stations, cfg.Likelihood = []int{200}, "local"
	tally := run(t, cfg)
	if cells, _ := tally.tables(); tally.design.Likelihood != "local" || cells[0].Failed != 0 || slices.Max(cells[0].RMSE) > 0.1 {
		t.Errorf("got %+v from %+v", cells[0], tally.design)
	}
	t.Setenv(memory.Variable, "8")
	cfg.Study.Stations, cfg.Likelihood = []int{50_000}, "auto"
	if _, err := New(t.Context(), cfg, nil, nil); err == nil || !strings.Contains(err.Error(), "set likelihood: local") {
		t.Errorf("an exact study of 50,000 stations gives %v", err)
	}
}

func TestACrashCostsItsOwnFitAlone(t *testing.T) {
	cells, replicates := run(t, fragileStudy(t)).tables()
	text := string(replicates.Bytes())
	if c := cells[0]; c.Failed == 0 || c.Failed == 6 || !strings.Contains(c.Reason, "crashed") || len(c.RMSE) != 2 ||
		strings.Count(text, ",failed,,,,") != c.Failed || strings.Contains(text, "process") {
		t.Errorf("got %+v from\n%s", c, text)
	}
}

func TestAPluginThatIsKilledOnceFailsNoFit(t *testing.T) {
	cfg, file := fragileStudy(t), filepath.Join(t.TempDir(), "die")
	if err := os.WriteFile(file, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	cfg.Study.Options = map[string]string{"once": file}
	cells, _ := run(t, cfg).tables()
	if _, err := os.Stat(file); err == nil || cells[0].Failed != 0 {
		t.Errorf("the plugin did not die, or a fit failed: %+v", cells[0])
	}
}

func TestAnUnconvergedFitIsKeptAndCountsAsFailed(t *testing.T) {
	tally := NewTally(result.StudyDesign{Study: *gaussianStudy(3, ifm).Study, Estimated: []string{"power"}})
	tally.fits = [][]outcome{
		{{Status: result.Converged, Estimates: []float64{0}, TruthGain: new(2.0)}},
		{{Status: result.Unconverged, Estimates: []float64{99}, Reason: "stuck"}},
		{{Status: result.Boundary, Estimates: []float64{8}}},
	}
	cells, replicates := tally.tables()
	if c := cells[0]; c.Failed != 1 || c.Missed != 1 || c.Bias[0] != 3 || c.RMSE[0] != 5 || !strings.Contains(string(replicates.Bytes()), "unconverged,,99,stuck") {
		t.Errorf("got %+v from\n%s", c, replicates.Bytes())
	}
}

// BenchmarkOverhead gives the cost of making a replicate's data, as a share of the whole replicate.
func BenchmarkOverhead(b *testing.B) {
	cfg, ctx := gaussianStudy(1, ifm, ranks), work.WithJobs(b.Context(), 1)
	cfg.Study.Family = "m2"
	cfg.Study.Parameters = map[string]float64{"range": 0.5, "power": 1.5, "alpha_0": 2, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -2.5}
	s, err := New(ctx, cfg, nil, nil)
	if err != nil {
		b.Fatal(err)
	}
	var p plugin
	defer p.stop()
	var whole, data time.Duration
	for at := (place{20, 500, 1}); b.Loop(); at.replicate++ {
		began := time.Now()
		if _, err := s.replicate(ctx, &p, at); err != nil {
			b.Fatal(err)
		}
		whole, began = whole+time.Since(began), time.Now()
		if _, err := s.simulate(ctx, &p, at); err != nil {
			b.Fatal(err)
		}
		data += time.Since(began)
	}
	b.ReportMetric(float64(data)/float64(whole), "data/replicate")
}
