package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

func covariatesOf(sites []framework.Site) (text string) {
	for _, s := range sites {
		text += fmt.Sprint(s.ID, " ", s.Covariates["pm"], " ", s.Dated["pm"].Values, "; ")
	}
	return text
}

func TestCovariatesBesideTheReadings(t *testing.T) {
	const head = "station,date,value,pm\n"
	for _, c := range []struct{ name, readings, want, key string }{
		{"changing", "007,2020-01-12,1,5\n007,2020-01-13,2,6\n012,2020-01-13,4,7\n", "007 0 [5 6]; 012 0 [NaN 7]; ", ""},
		{"backwards", "012,2020-01-13,4,7\n007,2020-01-13,2,6\n007,2020-01-12,1,5\n", "007 0 [5 6]; 012 0 [NaN 7]; ", ""},
		{"constant", "007,2020-01-12,1,5\n007,2020-01-13,2,5\n012,2020-01-13,4,7\n", "007 5 []; 012 7 []; ", ""},
		{"beside a blank", "007,2020-01-12,1,5\n007,2020-01-13,2,6\n012,2020-01-12,,8\n012,2020-01-13,4,7\n", "007 0 [5 6]; 012 0 [8 7]; ", ""},
		{"codes and words", "007,2020-01-12,1,5\n007,2020-01-13,2,6\n012,2020-01-12,3,-9999\n012,2020-01-13,4,NA\n", "007 0 [5 6]; 012 0 [NaN NaN]; ", ""},
		{"without leading zeros", "7,12/01/2020,1,5\n7,13/01/2020,2,6\n12,13/01/2020,4,7\n", "007 0 [5 6]; 012 0 [NaN 7]; ", ""},
		{"hourly", "007,2020-01-12 06:00,1,5\n007,2020-01-12 18:00,2,6\n012,2020-01-13 06:00,4,7\n", "007 0 [5.5 NaN]; 012 0 [NaN 7]; ", "data.average=day"},
		{"shifted", "007,2020-01-12,1,5\n007,2020-01-13,2,6\n012,2020-01-13,4,7\n", "007 0 [5 6]; 012 0 [7 NaN]; ", "data.shift={012: -1}"},
	} {
		d, err := read(t, files{"obs": head + c.readings, "st": stations}, strings.Split(strings.TrimSuffix("margin.covariates=pm\n"+c.key, "\n"), "\n")...)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := covariatesOf(d.Panel.Stations); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAListThatGivesAStationTwoValuesIsPointedOut(t *testing.T) {
	d, err := read(t, files{"obs": clean, "st": stations + "007,-105.25,39.5,1700\n"})
	must(t, err)
	if got := strings.Join(d.Summary.Warnings, "\n"); !strings.Contains(got, "station 007 has the elevation 1700 on line 4 of st, and 1650 before") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestSitesWithDates(t *testing.T) {
	d, err := read(t, files{"obs": "station,date,value,pm\n007,13/01/2020,1,5\n007,01/02/2020,2,6\n012,01/02/2020,4,7\n", "st": stations}, "margin.covariates=pm")
	must(t, err)
	for table, want := range map[string]string{
		"site,lon,lat,date,PM\nb,-105,40,02/02/2020,2\na,-104,40,01/02/2020,3\nb,-105,40,01/02/2020,1\n": "b 0 [1 2]; a 0 [3 NaN]; ",
		"lon,lat,year,month,day,pm\n-105,40,2020,2,2,2\n-104,40,2020,2,1,3\n-105,40,2020,2,1,1\n":        "1 0 [1 2]; 2 0 [3 NaN]; ",
		"lon,lat,pm\n-105,40,2\n": "1 2 []; ",
	} {
		path := filepath.Join(t.TempDir(), "sites.csv")
		must(t, os.WriteFile(path, []byte(table), 0o600))
		sites, err := d.ReadSites(path, config.Config{})
		must(t, err)
		if got := covariatesOf(sites); got != want {
			t.Errorf("got %s, want %s from\n%s", got, want, table)
		} else if line := sites[0].Dated["pm"]; line.Times != nil && framework.Day.Format(line.Times[0]) != "2020-02-01" {
			t.Errorf("the first date is %s", framework.Day.Format(line.Times[0]))
		}
	}
}
