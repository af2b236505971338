package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/testkit/networks"
)

func TestTheFitsOwnReadingsChangeNoByte(t *testing.T) {
	config := smallNetwork(t, 14, 45, "  holdout: 0.2\n  min_values: 43\n  shift: {s2: 1}\nmodels: [factor]\n")
	out, dir := fitInto(t, "fit", config), filepath.Dir(config)
	at, own, before := filepath.Join(dir, "stations.csv"), filepath.Join(dir, "observations.csv"), snapshot(t, out)
	if readResult(t, out).Data.Stations == 14 {
		t.Fatal("the fit drops no station, so the test shows less than it should")
	}
	for _, args := range [][]string{
		{"predict", "--at", at}, {"fill"}, {"aggregate", "--at", at, "--by", "month"}, {"simulate", "--unconditional"},
		{"simulate", "--at", at, "--date", "all", "--draws", "3"}, {"risk", "--at", at, "--below", "0", "--date", "latest", "--draws", "200"},
	} {
		plain, warned, _ := call(t, append(args, out)...)
		if again, warnedAgain, code := call(t, append(args, out, "--readings", own)...); code != 0 || again != plain || warnedAgain != warned {
			t.Errorf("%s differs, and says:\n%s", args[0], warnedAgain)
		}
	}
	plain, again := filepath.Join(dir, "plain"), filepath.Join(dir, "again")
	succeed(t, "map", out, "--resolution", "0.5", "--out", plain)
	succeed(t, "map", out, "--resolution", "0.5", "--out", again, "--readings", own, "--shard", "1/1")
	succeed(t, "merge", again)
	wantSameFolder(t, again, plain)
	refuse(t, []string{"map", out, "--readings", own}, "--out")
	if !maps.Equal(before, snapshot(t, out)) {
		t.Error("the folder has changed")
	}
}

func TestLaterDatesAndANewStation(t *testing.T) {
	const stations, days, later = 25, 400, 60
	d, dir := networks.NewDaily(t, stations+30, days+later, 4), t.TempDir()
	out := fitDaily(t, d, func(day, j int) bool { return j < stations && day < days }, "models: [student-t]\n")
	readings := d.Readings(func(day, j int) bool { return j < stations && day >= days })
	more, at := writeFile(t, dir, "later.csv", readings), writeFile(t, dir, "sites.csv", d.Places(stations, stations+30))
	dates := d.Date(days) + ".." + d.Date(days+later)
	text, said, _ := call(t, "predict", out, "--at", at, "--readings", more, "--date", dates)
	truth := func(r record) float64 { return d.Truth(r["station"], r["date"]) }
	rmse, cover := judge(t, parseCSV(t, text), truth)
	refitted := fitDaily(t, d, func(_, j int) bool { return j < stations }, "models: [student-t]\n")
	best, _ := judge(t, parseCSV(t, succeed(t, "predict", refitted, "--at", at, "--date", dates)), truth)
	within(t, "the RMSE over a new fit's", rmse/best, 0.9, 1.1)
	within(t, "the coverage", cover, 0.8, 0.98)
	if said != "" {
		t.Errorf("sound readings draw a warning: %s", said)
	}
	if first := []string{"predict", out, "--at", at, "--date", d.Date(7)}; succeed(t, first...) != succeed(t, append(first, "--readings", more)...) {
		t.Error("later readings change an earlier date")
	}

	last, id := d.Date(days+later-1), d.Sites[stations].ID
	estimate := func(args ...string) float64 {
		return parseCSV(t, succeed(t, append([]string{"predict", out, "--at", at, "--date", last, "--readings", more}, args...)...))[0].number(t, "estimate")
	}
	before := estimate()
	news := writeFile(t, dir, "new.csv", fmt.Sprintf("station,date,value\nnew,%s,%g\n", last, before+3))
	place := writeFile(t, dir, "place.csv", strings.Replace(d.Places(stations, stations+1), "\n"+id, "\nnew", 1))
	within(t, "the move towards a new station that reads 3 more", estimate("--readings", news, "--stations", place)-before, 0.3, 3)
	refuse(t, []string{"fill", out, "--readings", news}, "none of the fit's stations", "--stations")
	_, said, _ = call(t, "fill", out, "--readings", more+","+news, "--date", "latest")
	wantPhrases(t, said, "no place for 1 station (new)")

	for want, change := range map[string]func(r record, y float64) float64{
		"above what the fit expects": func(_ record, y float64) float64 { return 1.8*y + 32 },
		"1 station (s5)":             func(r record, y float64) float64 { return y + map[string]float64{"s5": 15}[r["station"]] },
	} {
		changed := "station,date,value\n"
		for _, r := range parseCSV(t, readings) {
			changed += fmt.Sprintf("%s,%s,%g\n", r["station"], r["date"], change(r, r.number(t, "value")))
		}
		_, said, _ = call(t, "predict", out, "--at", at, "--date", last, "--readings", writeFile(t, dir, "changed.csv", changed))
		wantPhrases(t, said, want)
	}
}

// One line cannot show the order of its date, its time step or its decimal mark, nor that 99 is a reading.
func TestTheRecordSettlesWhatAFewReadingsLeaveOpen(t *testing.T) {
	d, dir := networks.NewDaily(t, 6, 40, 5), t.TempDir()
	table := "site;x;y;when;value\n"
	for i, v := range d.Values.Data {
		month, s := 2001*12+i/6, d.Sites[i%6]
		table += strings.ReplaceAll(fmt.Sprintf("%s;%v;%v;15/%02d/%d;%.2f\n", s.ID, s.X, s.Y, month%12+1, month/12, v+95), ".", ",")
	}
	writeFile(t, dir, "table.csv", table)
	out := fitInto(t, "fit", writeFile(t, dir, "config.yaml", "data: {observations: table.csv, to: 2004-03}\nmodels: [gaussian]\n"))
	if step := readResult(t, out).Data.Step; step != framework.Month {
		t.Fatalf("the step is the %s", step)
	}
	for line, want := range map[string]string{"s1;01/06/2004;99": "99", "s1;01/06/2004;97,125": "97.125"} {
		more := writeFile(t, dir, "more.csv", "site;when;value\n"+line+"\n")
		if r := parseCSV(t, succeed(t, "fill", out, "--readings", more, "--date", "latest"))[1]; r["date"] != "2004-06" || r["estimate"] != want {
			t.Errorf("%s is read as %v", line, r)
		}
	}
	for line, phrase := range map[string]string{
		"site;when;value\ns1;01/06/2004;99\ns1;02/06/2004;98": "the fit's is the month",
		"site;when;value\ns1;01/06/2004;1234567":              "1234567",
		"site;x;y;when;value\ns1;7;7;01/06/2004;98":           "another id",
		"site;lon;lat;when;value\nnew;7;7;01/06/2004;98":      "x and y",
	} {
		refuse(t, []string{"fill", out, "--readings", writeFile(t, dir, "more.csv", line+"\n")}, phrase)
	}
}
