package dataset

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// network returns the files of stations s0, s1, … whose values edit may change.
func network(count, days int, edit func(station, day int, v float64) float64) files {
	random := rand.New(rand.NewPCG(1, 2))
	var st, obs strings.Builder
	st.WriteString("station,lon,lat\n")
	obs.WriteString("station,date,value\n")
	for j := range count {
		fmt.Fprintf(&st, "s%d,%.4f,%.4f\n", j, 5+random.Float64(), 50+random.Float64())
		for day := range days {
			fmt.Fprintf(&obs, "s%d,%s,%.3f\n", j, framework.Day.Format(day), edit(j, day, random.NormFloat64()))
		}
	}
	return files{"st": st.String(), "obs": obs.String()}
}

func unchanged(_, _ int, v float64) float64 { return v }

// where returns the edit that sets the values for which a test holds.
func where(test func(station, day int) bool, value func(day int) float64) files {
	return network(6, 40, func(station, day int, v float64) float64 {
		if test(station, day) {
			return value(day)
		}
		return v
	})
}

func zero(int) float64       { return 0 }
func rising(day int) float64 { return float64(day) }

func places(name, listed string, keys ...string) form {
	return form{name, files{"st": listed, "obs": clean}, keys}
}

func TestRefusalsNameTheCauseAndTheWayOut(t *testing.T) {
	for _, f := range []form{
		with(`obs, line 3: "warm" in column "value" is not a number`, swap(clean, "-2.25", "warm")),
		with("does not have the decimal mark", swap(clean, "-2.25", `"2,25"`)),
		with("set data.decimal", "station,date,value\n007,2020-01-12,\"1,234\""),
		with("set data.average", clean+"012,2020-01-13 05:00,3"),
		with("one of: a, b", "station,date,a,b\n007,2020-01-12,1,2"),
		with(`no column "valeu" (did you mean "value"?)`, clean, "data.columns.value=valeu"),
		with("could both be the value", "station,date,value,Value\n007,2020-01-12,1,2"),
		with("seems to have no header", clean[len("station,date,value\n"):]),
		with(`line 5: station "9" has no coordinates`, clean+"9,2020-01-12,1"),
		with("leading zeros count", clean+"7,2020-01-12,1"),
		with(`there is no station "7" (did you mean "007"?)`, clean, "data.exclude=7"),
		with("no readings are left", clean, "data.from=2021"),
		with("fewer values than data.min_values (2)", clean, "data.min_values=3"),
		with("no file matches", clean, "data.observations=x*.csv"),
		with("strictly between 0 and 1; a copula has no density", "date,007,012\n1,0.5,1", "margin.family=uniform"),
		with(`"slope", which no station has`, clean, "margin.covariates=slope"),
		with("too few to fit", clean, "data.holdout=0.5"),
		places("st, line 2: latitude -105.25 is outside -90..90; are the lon and lat columns swapped?", swap(stations, "lon,lat", "lat,lon")),
		places(`line 3: station "012" has no coordinate`, swap(stations, "40.25", "")),
		places("data.columns.x", swap(stations, "-105.25,39.5", "538709,5947030")),
		places("give each place its own id", stations+"007,-100,39,5"),
		places("for 1 station (012)", swap(stations, "1420", "-9999"), "covariance.vertical=elevation"),
		{`line 2: there is no station "099"`, files{"st": stations, "obs": clean, "h": "007\n099"}, []string{"data.holdout=h"}},
		{"data.stations", files{"obs": clean}, nil},
		{"75% of the values are zeros", where(func(_, day int) bool { return day%4 > 0 }, zero), nil},
		{"station s2 always reads 0", where(func(j, _ int) bool { return j == 2 }, zero), nil},
		{"all stations have identical readings", where(func(_, _ int) bool { return true }, rising), nil},
		{"past the limit", network(maxStations+1, 1, unchanged), nil},
	} {
		d, err := read(t, f.files, f.keys...)
		if err == nil {
			err = d.Modellable()
		}
		if !fault.IsInput(err) || !strings.Contains(err.Error(), f.name) {
			t.Errorf("got %v, want %q", err, f.name)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, f := range []form{
		with("-999 is taken as a code", clean+"012,2020-01-12,-999"),
		with("repeated readings are averaged in 1 value", clean+"012,2020-01-13,5"),
		with("7 is 007", swap(clean, "007", "7", "012", "12")),
		with("first on line 5", clean+"012,2020-01-14"),
		places("x and y look like degrees", swap(stations, "lon", "x", "lat", "y")),
		places("share a place (007 and 012)", swap(stations, "-104.5,40.25", "-105.25,39.5")),
		places("placeholders such as 999.9", swap(stations, "1420", "999.90")),
		{`data.exclude: ["s1"]`, where(func(j, _ int) bool { return j < 2 }, rising), nil},
		{"read the same on 1 date (1970-01-04)", where(func(_, day int) bool { return day == 3 }, zero), nil},
		{"heavily tied", where(func(j, day int) bool { return (j+day)%4 == 0 }, zero), nil},
	} {
		d, err := read(t, f.files, f.keys...)
		must(t, err)
		must(t, d.Modellable())
		if all := strings.Join(d.Summary.Warnings, "\n"); !strings.Contains(all, f.name) {
			t.Errorf("got %q, want %q", all, f.name)
		}
	}
	d, err := read(t, network(6, 40, unchanged))
	if must(t, err); d.Summary.Warnings != nil {
		t.Errorf("sound data gave %q", d.Summary.Warnings)
	}
}

func TestSparseDatesAreAWarningOnlyIfLagsAreAskedFor(t *testing.T) {
	everyThird := where(func(_, day int) bool { return day%3 > 0 }, func(int) float64 { return math.NaN() })
	for key, want := range map[string]bool{"seed=1": false, "margin.ar=0": false, "margin.ar=1": true, "preset=paper": true} {
		d, err := read(t, everyThird, key)
		must(t, err)
		if got := strings.Contains(fmt.Sprint(d.Summary.Warnings), "set margin.ar to 0"); got != want {
			t.Errorf("%s: got %q", key, d.Summary.Warnings)
		}
	}
}

func TestThePapersPresetKeepsAFlatPlaneOnAGlobe(t *testing.T) {
	world := network(4, 40, unchanged)
	world["st"] = "station,lon,lat\ns0,0,50\ns1,10,40\ns2,20,45\ns3,170,-40\n"
	for key, want := range map[string]bool{"seed=1": true, "preset=paper": false} {
		d, err := read(t, world, key)
		if must(t, err); d.Panel.Frame.Globe != want {
			t.Errorf("%s: got %+v", key, d.Panel.Frame)
		}
	}
}

func TestMonths(t *testing.T) {
	for _, f := range []form{
		with("firsts", "date,007\n2020-01-01,2\n2020-02-01,5"),
		with("ends", "date,007\n2020-01-31,2\n2020-02-29,5"),
		with("days count alike", "date,007\n2020-01-01 01:00,0\n2020-01-01 02:00,2\n2020-01-02,3\n2020-02-07,5", "data.average=month"),
	} {
		d, err := read(t, f.files, f.keys...)
		if must(t, err); !strings.HasSuffix(fingerprint(d), "; 2020-01 [2]; 2020-02 [5]") {
			t.Errorf("%s: got %s", f.name, fingerprint(d))
		}
	}
}

func TestHoldout(t *testing.T) {
	contents := network(20, 2, unchanged)
	contents["h"] = "\ufeffstation\r\ns10\r\n\r\n# far away\r\n\"s2\"\r\ns10\r\n"
	draw := func(keys ...string) []int {
		d, err := read(t, contents, keys...)
		must(t, err)
		return d.Holdout
	}
	if got := draw("data.holdout=h"); !slices.Equal(got, []int{2, 10}) {
		t.Errorf("the file gave %v", got)
	}
	first := draw("data.holdout=0.27")
	if len(first) != 5 || !slices.Equal(first, draw("data.holdout=0.27")) || slices.Equal(first, draw("data.holdout=0.27", "seed=2")) {
		t.Errorf("the draw %v does not follow its share and seed", first)
	}
}

func TestReadSites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sites")
	must(t, os.WriteFile(path, []byte("Lat;Lon;ALT (m);Slope\n39,5;255;1650;0,5\n40;-104;-9999;1\n"), 0o600))
	sites, err := ReadSites(path, geo.Frame{})
	must(t, err)
	const want = "1[-105 39.5] map[Slope:0.5 elevation:1650]2[-104 40] map[Slope:1]"
	if got := fmt.Sprint(sites[0].ID, sites[0].Point, sites[0].Covariates, sites[1].ID, sites[1].Point, sites[1].Covariates); got != want {
		t.Errorf("got %s", got)
	}
	if _, err := ReadSites(path, geo.Frame{Planar: true}); !fault.IsInput(err) || !strings.Contains(err.Error(), "the stations have x and y") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkTenTimesTheRows reports the cost of reading a million rows as a multiple of that of 100,000.
func BenchmarkTenTimesTheRows(b *testing.B) {
	var datasets [2]*Dataset
	for i, days := range []int{1000, 10_000} {
		var err error
		datasets[i], err = read(b, network(100, days, unchanged))
		must(b, err)
	}
	var seconds, allocated [2]float64
	for b.Loop() {
		for i, d := range datasets {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			start := time.Now()
			_, err := Read(d.config)
			must(b, err)
			if took := time.Since(start).Seconds(); seconds[i] == 0 || took < seconds[i] {
				seconds[i] = took
			}
			runtime.ReadMemStats(&after)
			allocated[i] = float64(after.TotalAlloc - before.TotalAlloc)
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "time-ratio")
	b.ReportMetric(allocated[1]/allocated[0], "memory-ratio")
}
