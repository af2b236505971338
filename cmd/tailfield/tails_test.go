package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

func readTails(t *testing.T, args ...string) (tails map[string]result.Tails) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeed(t, append([]string{"tails", "--json"}, args...)...)), &tails); err != nil {
		t.Fatal(err)
	}
	return tails
}

func TestTailsOfASavedFit(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	succeed(t, "fit", smallNetwork(t, 6, 60, `models:
  - {name: "a<b", family: factor, reflect: true, fixed: {alpha_l: 1, alpha_u: 2}}
  - {name: normal, family: gaussian}
`), "--out", dir)

	pair := readTails(t, dir, "--pair", "s0,s1")
	got := pair["a<b"]
	for alpha, tail := range map[float64]result.Tail{2: got.Lower, 1: got.Upper} {
		want := 2 * special.CDF(-math.Sqrt((1-*got.Correlation)/2)/alpha)
		if math.Abs(*tail.Lambda-want) > 1e-9 || len(tail.Pickands) != 21 || tail.Pickands[0] != 1 {
			t.Errorf("α = %v: λ is %v, want %v, with A = %v", alpha, *tail.Lambda, want, tail.Pickands)
		}
	}
	set := readTails(t, dir, "--stations", "s0,s1,s2")
	if theta := set["a<b"].Lower.ExtremalCoefficient; theta <= got.Lower.ExtremalCoefficient || theta >= 2 || set["normal"].Upper.ExtremalCoefficient != 3 {
		t.Errorf("the set has %+v", set)
	}
	if one := readTails(t, dir, "--pair", "s0,s1", "--model", "normal"); len(one) != 1 || *one["normal"].Lower.Lambda != 0 {
		t.Errorf("one model gave %+v", one)
	}

	figures := t.TempDir()
	wantPhrases(t, succeed(t, "tails", dir, "--pair", "s0,s1", "--svg", filepath.Join(figures, "all.svg")), "λ_L", "Pickands", "normal")
	succeed(t, "tails", dir, "--pair", "s0,s1", "--svg", figures)
	wantPhrases(t, readFile(t, figures, "all.svg"), "a&lt;b", "upper tail", "lower tail")
	wantPhrases(t, readFile(t, figures, "lambda-lower.svg"), "a&lt;b", "lower tail")

	refuse(t, []string{"tails", dir}, "pair", "stations")
	refuse(t, []string{"tails", dir, "--pair", "s0,nowhere"}, `"nowhere"`)
	refuse(t, []string{"tails", dir, "--pair", "s0,s0"}, "twice")
	refuse(t, []string{"tails", dir, "--pair", "s0,s1,s2"}, "--stations")
	refuse(t, []string{"tails", dir, "--stations", "s0"}, "at least two")
	refuse(t, []string{"tails", dir, "--stations", "s0,s1,s2", "--svg", figures}, "--pair")
}

func TestAFamilyWithoutTailsOrJointDraws(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	bare := pythonVariant(t, t.TempDir())("bare.py", "tail, simulate_given = Family.tail, Family.simulate_given")
	config := smallNetwork(t, 4, 40, "models:\n  - {name: bare, plugin: "+bare+", fixed: {range: 100, power: 1, nugget: 0.1}}\n")
	succeed(t, "fit", config, "--out", dir)
	wantPhrases(t, succeed(t, "tails", dir, "--stations", "s0,s1,s2"), "bare (simulated)", "not limits")
	sites := filepath.Join(filepath.Dir(config), "stations.csv")
	refuse(t, []string{"simulate", dir, "--at", sites, "--date", "2001-01-20"}, readResult(t, dir).Models[0].Family, "cannot simulate")
}
