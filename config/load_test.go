package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

var sameConfig = map[string]string{
	"c.yaml": `
data:
  observations: obs.csv
  holdout: 0.27
  exclude: [007, {station: 12E4, dates: [2001-01-31]}]
  shift: {010: -1, A.b: 1}
margin: {ar: 0, covariates: []}
models:
  - &first {family: m1, fixed: {Alpha.0: 1.5}, options: {Site: 007}}
  - {<<: *first, reflect: true}
`,
	"c.json": `{"data": {"observations": ["obs.csv"], "holdout": 0.27, "shift": {"010": -1, "A.b": 1},
	"exclude": ["007", {"station": 12E4, "dates": "2001-01-31"}]}, "margin": {"ar": 0, "covariates": [], "trend": null},
	"models": [{"family": "m1", "fixed": {"Alpha.0": 1.5}, "options": {"Site": "007"}},
	{"family": "m1", "fixed": {"Alpha.0": 1.5}, "options": {"Site": "007"}, "reflect": true}]}`,
	"c.toml": `
margin = {ar = 0, covariates = []}
[data]
observations = "obs.csv"
holdout = 0.27
exclude = ["007", {station = 12E4, dates = [2001-01-31]}]
shift = {010 = -1, "A.b" = 1}
[[models]]
family = "m1"
fixed."Alpha.0" = 1.5
options.Site = "007"
[[models]]
family = "m1"
reflect = true
options = {Site = "007"}
[models.fixed]
"Alpha.0" = 1.5
`,
}

func TestEveryFormatKeepsIdsAndNamesAsWritten(t *testing.T) {
	fixed, options := map[string]float64{"Alpha.0": 1.5}, map[string]string{"Site": "007"}
	want := Config{
		Data: Data{
			Observations: []string{"obs.csv"}, Holdout: "0.27", Shift: map[string]int{"010": -1, "A.b": 1},
			Exclude: []Exclusion{{Station: "007"}, {Station: "12E4", Dates: []string{"2001-01-31"}}},
		},
		Margin: Margin{AR: new(0), Covariates: []string{}},
		Models: []Model{
			{Name: "m1", Family: "m1", Fixed: fixed, Options: options},
			{Name: "m1-reflected", Family: "m1", Fixed: fixed, Options: options, Reflect: true},
		},
		Seed: 1,
	}
	for name, text := range sameConfig {
		if got, err := parse(name, []byte(text), nil); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	stored, err := json.Marshal(want)
	var back Config
	if err != nil || json.Unmarshal(stored, &back) != nil || !reflect.DeepEqual(back, want) {
		t.Errorf("JSON gave back %+v, %v", back, err)
	}
}

func TestOverridesBeatTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	t.Setenv("TAILFIELD_MARGIN_AR", "3")
	t.Setenv("TAILFIELD_SEED", "5")
	t.Setenv("TAILFIELD_DATA_COLUMNS_VALUE", "Temp: mean, °C")
	got, err := parse("c.yaml", []byte(sameConfig["c.yaml"]), []string{
		"seed=6", "models.0.fixed.Beta.1=2", "models.0.fixed.Alpha.0=", "models.2=gaussian",
		"map.quantiles=0.1,0.9", "margin.scale=[x, y]", "data.exclude=008", "data.holdout=null",
	})
	if err != nil {
		t.Fatal(err)
	}
	have := []any{*got.Margin.AR, got.Seed, got.Data.Columns.Value, got.Models[0].Fixed, got.Models[2].Name, got.Map.Quantiles, got.Margin.Scale, got.Data.Exclude, got.Data.Holdout}
	want := []any{3, uint64(6), "Temp: mean, °C", map[string]float64{"Beta.1": 2}, "gaussian", []float64{0.1, 0.9}, []string{"x", "y"}, []Exclusion{{Station: "008"}}, ""}
	if !reflect.DeepEqual(have, want) {
		t.Errorf("got %v, want %v", have, want)
	}
}

const minimal = "data: {observations: a.csv}\n"

var badConfigs = []struct{ name, text, set, want string }{
	{"c.yaml", minimal + "margin:\n  trnd: 2", "", `c.yaml, line 3: unknown key "margin.trnd"; did you mean "trend"?`},
	{"c.json", "{\"data\": {\n\"observation\": \"a\"}}", "", `c.json, line 2: unknown key "data.observation"; did you mean "observations"?`},
	{"c.toml", "[[models]]\nfamily = 'm1'\nreflcet = true", "", `c.toml, line 3: unknown key "models.0.reflcet"; did you mean "reflect"?`},
	{"c.yaml", minimal + "holdout: 0.2", "", "as in data.holdout"},
	{"c.yaml", minimal + "margin: {ar: 2.9}", "", `line 2: margin.ar takes a whole number, not "2.9"`},
	{"c.yaml", minimal + "margin: {ar: -1}", "", "line 2: margin.ar is -1"},
	{"c.yaml", minimal + "margin: {family: skewt}", "", `did you mean "skew-t"?`},
	{"c.yaml", minimal + "margin: normal", "", "margin takes keys"},
	{"c.yaml", minimal + "seed: 1\nseed: 2", "", "line 3: seed is given twice"},
	{"c.yaml", minimal + "models:\n- {name: a, family: m1}\n- {name: a, family: m2}", "", "line 4: models.1.name"},
	{"c.yaml", minimal + "models: [{name: a}]", "", "needs a family"},
	{"c.yaml", minimal + "models: [{family: m1, fixed: {range: .nan}}]", "", "finite number"},
	{"c.yaml", minimal + "models: [&a {<<: *a}]", "", "aliases"},
	{"c.yaml", "data: {observations: *.csv}", "", "in quotes"},
	{"c.yaml", "", "", "data.observations is missing"},
	{"c.csv", "a,b", "", "tailfield init"},
	{"c.yaml", minimal, "data.holdout=27", "--set data.holdout=27: data.holdout is 27"},
	{"c.yaml", minimal, "models.3.family=m1", "a list of 0"},
	{"c.yaml", minimal, "sed=1", `did you mean "seed"?`},
	{"c.yaml", minimal, "seed", "key=value"},
}

func TestBadConfigsNameThePlaceAndTheWayOut(t *testing.T) {
	for _, c := range badConfigs {
		if _, err := parse(c.name, []byte(c.text), strings.Fields(c.set)); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text+c.set, err, c.want)
		}
	}
}

func TestPathsStartFromTheConfigAndAStudyNeedsNoData(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "c.yml")
	if err := os.WriteFile(path, []byte("study: {family: m2, stations: [10], times: 100, replicates: 2}"), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := Load(path, nil)
	if err != nil || c.Path("a.csv") != filepath.Join(dir, "a.csv") || c.Path(path) != path || c.Path("") != "" || c.Study.Times[0] != 100 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func FuzzConfig(f *testing.F) {
	for name, text := range sameConfig {
		f.Add(name, text, "margin.ar=1")
	}
	for _, c := range badConfigs {
		f.Add(c.name, c.text, c.set)
	}
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, name, text, set string) {
		c, err := parse(name, []byte(text), strings.Fields(set))
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not marked as the user's: %v", err)
		}
		if _, err := json.Marshal(c); err != nil {
			t.Fatal(err)
		}
	})
}
