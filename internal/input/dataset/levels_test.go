package dataset

import (
	"maps"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
)

const soils = "station,x,y,soil,value\na,0,0,clay,1\nb,1,0,sand,2\nc,0,1,clay,3\nd,1,1,peat,4\n"

func TestWordsBecomeIndicators(t *testing.T) {
	const byDate = "station,date,value,soil\na,1,1,clay\na,2,2,\nb,1,2,sand\nc,2,3,clay\nd,2,4,peat\n"
	want := map[string]float64{"soil=clay": 0, "soil=peat": 0, "soil=sand": 1}
	for _, f := range []form{
		{"in a snapshot", files{"obs": soils}, []string{"margin.covariates=soil"}},
		{"named by a level", files{"obs": soils}, []string{"margin.covariates=soil=sand"}},
		{"in the list", files{"st": swap(soils, ",value", ",name"), "obs": swap(byDate, "soil", "note")}, []string{"margin.scale=soil"}},
		{"beside the readings", files{"st": "station,x,y\na,0,0\nb,1,0\nc,0,1\nd,1,1", "obs": byDate}, []string{"margin.covariates=soil"}},
	} {
		d, err := read(t, f.files, f.keys...)
		must(t, err)
		must(t, d.Modellable())
		if got := d.Panel.Stations[1].Covariates; !maps.Equal(got, want) {
			t.Errorf("%s: got %v", f.name, got)
		}
	}
}

func TestLevelsThatCannotBeUsed(t *testing.T) {
	for want, text := range map[string]string{
		`"soil" is missing for 1 station (d)`: swap(soils, "peat", "NA"),
		`"soil" has 1 level`:                  swap(soils, "peat", "clay", "sand", "clay"),
	} {
		if _, err := read(t, files{"obs": text}, "margin.covariates=soil"); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	d, err := read(t, files{"obs": soils, "h": "d"}, "margin.covariates=soil", "data.holdout=h")
	must(t, err)
	if s := d.Summary; len(s.Covariates) != 2 || !strings.Contains(strings.Join(s.Warnings, ""), `only held-out stations have the soil "peat"`) {
		t.Errorf("got %v and %q", s.Covariates, s.Warnings)
	}
}
