package plugins_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A censoredReference has readings such as "<0.55".
type censoredReference struct {
	reference
	U [][]json.RawMessage
}

func (c censoredReference) scores() (z, sides framework.Matrix) {
	z, sides = framework.NewMatrix(len(c.U), len(c.Sites)), framework.NewMatrix(len(c.U), len(c.Sites))
	for i := range z.Data {
		text := string(c.U[i/z.Cols][i%z.Cols])
		if text[0] == '"' {
			sides.Data[i], text = c.sign()*map[byte]float64{'<': framework.Below, '>': framework.Above}[text[1]], text[2:len(text)-1]
		}
		z.Data[i] = math.NaN()
		if u, err := strconv.ParseFloat(text, 64); err == nil {
			z.Data[i] = c.sign() * special.Quantile(u)
		}
	}
	return z, sides
}

func TestCensoredRowsMatchTheReference(t *testing.T) {
	for _, c := range load[censoredReference](t, "censored.json") {
		f, m := c.modelAt(t, c.Sites)
		z, sides := c.scores()
		logs, errors, err := f.(framework.Censorable).CensoredLogDensity(m, z, sides)
		if miss := floats.Sum(logs) - c.LogLik; err != nil || !(math.Abs(miss) < 0.05) {
			t.Errorf("%s, %s: the log-likelihood is off by %.3f, with an error of %.3f; %v", c.Family, c.Note, miss, floats.Norm(errors, 2), err)
		}
		var levels []float64
		for _, p := range c.Levels {
			levels = append(levels, special.Quantile(p))
		}
		target, worst := sitesAt(c.Target), 0.0
		err = f.(framework.Censorable).CensoredPredict(m, z, sides, framework.Targets{Sites: target, Cross: c.between(target, m.Sites, false)}, levels, func(q framework.Matrix) error {
			for row, want := range c.Quantiles {
				for k, u := range want {
					if c.Reflect { // the levels are symmetric
						k = len(want) - 1 - k
					}
					worst = max(worst, math.Abs(special.CDF(c.sign()*q.At(row, k))-u))
				}
			}
			return nil
		})
		if err != nil || !(worst < 0.01) {
			t.Errorf("%s, %s: a quantile is off by %.4f; %v", c.Family, c.Note, worst, err)
		}
		t.Logf("%s, %s: %.3f ± %.3f, quantiles %.4f", c.Family, c.Note, floats.Sum(logs)-c.LogLik, floats.Norm(errors, 2), worst)
	}
}

// censorOutside replaces the scores outside a range by its ends.
func censorOutside(z framework.Matrix, lower, upper float64) (limits, sides framework.Matrix) {
	limits, sides = z.Select(nil, nil), framework.NewMatrix(z.Rows, z.Cols)
	for i, v := range z.Data {
		// Limits that differ keep the differences from a kink where two stations tie.
		if jitter := 0.01 * float64(i%z.Cols); v < lower+jitter {
			limits.Data[i], sides.Data[i] = lower+jitter, framework.Below
		} else if v > upper+jitter {
			limits.Data[i], sides.Data[i] = upper+jitter, framework.Above
		}
	}
	return limits, sides
}

// A dry date at many stations is the hardest case, and its probability can be counted in the family's own draws.
func TestTheChanceOfADryDateIsUnbiasedAndKnowsItsError(t *testing.T) {
	const stations, draws, repeats = 40, 30_000, 24
	for name, c := range typicalCases() {
		f, m := c.modelAt(t, scattered(stations))
		simulated := simulate(t, f, m, draws)
		for _, side := range []float64{framework.Below, framework.Above} {
			limit, dry := -0.4*side, 0.0
			for row := range draws {
				if v := simulated.Row(row); side < 0 && floats.Max(v) < limit || side > 0 && floats.Min(v) > limit {
					dry++
				}
			}
			z, sides := framework.NewMatrix(repeats, stations), framework.NewMatrix(repeats, stations)
			for i := range z.Data {
				z.Data[i], sides.Data[i] = limit+1e-5*float64(i/stations), side // each row has draws of its own
			}
			logs, errors, err := f.(framework.Censorable).CensoredLogDensity(m, z, sides)
			if err != nil {
				t.Fatal(name, err)
			}
			mean, sd := stat.MeanStdDev(logs, nil)
			miss, claimed := mean-math.Log(dry/draws), floats.Norm(errors, 2)/math.Sqrt(repeats)
			smooth := succeeds(f.(framework.Censorable).CensoredGradient(m, z.Select([]int{0}, nil), sides.Select([]int{0}, nil), false)).LogDensity[0]
			t.Logf("%s, side %g: off by %.3f, the approximation by %.3f; sd %.3f, claimed %.3f", name, side, miss, smooth-mean+miss, sd, claimed)
			if !(math.Abs(miss) < 4*math.Sqrt(1/dry+sd*sd/repeats) && sd < 2*claimed && claimed < 2*sd) {
				t.Errorf("%s, side %g: off by %.3f, with an sd of %.3f that it takes for %.3f", name, side, miss, sd, claimed)
			}
		}
	}
}

// typicalCases has each built-in family well inside its box.
func typicalCases() map[string]reference {
	cases := map[string]reference{}
	for name, parameters := range map[string]map[string]float64{
		"gaussian":          {},
		"factor":            {"alpha_l": 1.2, "alpha_u": 0.5},
		"m1":                {"alpha_l": 0.6, "alpha_u": 1.2, "alpha_0": 2, "alpha_1": -2.5, "alpha_2": 1},
		"m2":                {"alpha_0": 1.2, "beta_0": 0.8, "beta_1": -2, "beta_2": -1},
		"grouped-t":         {"nu_0": 1, "nu_1": 0.8, "nu_2": -0.5},
		"grouped-t, uneven": {"nu_0": 0.5, "nu_1": 2.5, "nu_2": -1.5},
		"student-t":         {"nu": 4},
		"skew-t":            {"nu": 5, "alpha_0": 1.5, "alpha_1": -2, "alpha_2": 1},
		"huser-wadsworth":   {"delta": 0.55},
	} {
		parameters["range"], parameters["power"], parameters["nugget"] = 0.9, 1.3, 0.05
		family, _, _ := strings.Cut(name, ",")
		cases[name] = reference{Family: family, Parameters: parameters}
	}
	return cases
}

// smooth is a family whose density is its approximation for rows that are censored outside a range.
type smooth struct {
	framework.Copula
	sides framework.Matrix
}

func (s smooth) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	g, err := s.Gradient(m, z, false)
	return g.LogDensity, err
}

func (s smooth) Gradient(m framework.Model, z framework.Matrix, withScores bool) (framework.Gradient, error) {
	return s.Copula.(framework.Censorable).CensoredGradient(m, z, s.sides, withScores)
}

func TestCensoredGradientsMatchDifferences(t *testing.T) {
	for name, c := range typicalCases() {
		f, m := c.modelAt(t, scattered(7))
		z, sides := censorOutside(punch(simulate(t, f, m, 8), 0.15), 0, 1.3)
		compareGradient(t, name, smooth{f, sides}, m, z, 5e-3)
	}
}

// The lower 60% are censored. That leaves nothing of a shock in the lower tail, so its size is given.
func TestFittingCensoredDrawsRecoversTheTruth(t *testing.T) {
	for family, truths := range map[string]map[string]float64{
		"gaussian":        {},
		"factor":          {"alpha_l": 0.8, "alpha_u": 1.5},
		"m1":              {"alpha_l": 0.8, "alpha_u": 1.5, "alpha_0": 1, "alpha_1": 3, "alpha_2": -2},
		"m2":              {"alpha_0": 2, "beta_0": 1.5, "beta_1": -2.5, "beta_2": -2.5},
		"grouped-t":       {"nu_0": 1, "nu_1": 1, "nu_2": -0.5},
		"student-t":       {"nu": 5},
		"skew-t":          {"nu": 5, "alpha_0": 1, "alpha_1": 3, "alpha_2": -2},
		"huser-wadsworth": {"delta": 0.6},
	} {
		t.Run(family, func(t *testing.T) {
			t.Parallel()
			truths["range"], truths["power"] = 0.5, 1.5
			f, m := reference{Family: family, Parameters: truths}.modelAt(t, scattered(10))
			var c space.Choices
			if size, ok := truths["alpha_l"]; ok {
				c.Fixed = map[string]float64{"alpha_l": size}
			}
			var z copula.Scores
			z.Matrix, z.Sides = censorOutside(simulate(t, f, m, 600), special.Quantile(0.6)-0.045, math.Inf(1))
			checkRecovery(t, family, truths, f, m.Sites, z, c)
		})
	}
}

// BenchmarkCensored reports a gradient's time with two thirds of the scores censored, over that with none.
func BenchmarkCensored(b *testing.B) {
	for _, name := range []string{"gaussian", "m1", "skew-t", "grouped-t"} {
		for _, stations := range []int{10, 96} {
			b.Run(fmt.Sprint(name, "/", stations), func(b *testing.B) {
				f, m := typicalCases()[name].modelAt(b, scattered(stations))
				exact := simulate(b, f, m, 150)
				z, sides := censorOutside(exact, 0.43-0.005*float64(stations), math.Inf(1))
				var plain time.Duration
				for b.Loop() {
					succeeds(f.(framework.Censorable).CensoredGradient(m, z, sides, false))
					b.StopTimer()
					began := time.Now()
					succeeds(f.(framework.Differentiable).Gradient(m, exact, false))
					plain += time.Since(began)
					b.StartTimer()
				}
				b.ReportMetric(b.Elapsed().Seconds()/plain.Seconds(), "x/exact")
			})
		}
	}
}
