package dataset

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// rows writes a header, and a row for each of some days.
func rows(header string, days int, row func(day int, date string) string) string {
	text := header + "\n"
	for day := range days {
		text += row(day, framework.Day.Format(day)) + "\n"
	}
	return text
}

// twice gives station 007 two readings a day, the second higher by a gap, and sets them apart by two words in a column.
func twice(column, first, second string, gap float64) string {
	return rows("station,date,"+column+",value", 20, func(day int, date string) string {
		v := 3 * math.Sin(float64(day))
		return fmt.Sprintf("007,%s,%s,%.2f\n007,%[1]s,%[4]s,%.2f", date, first, v, second, v+gap)
	})
}

// atBoth gives station 012 the rows of 007 too.
func atBoth(readings string) string {
	_, body, _ := strings.Cut(readings, "\n")
	return readings + swap(body, "007,", "012,")
}

func points(system string, coordinates ...string) string {
	return fmt.Sprintf(`{"type": "FeatureCollection", "crs": {"properties": {"name": %q}}, "features": [
		{"id": "007", "geometry": {"type": "Point", "coordinates": [%s]}},
		{"id": "012", "geometry": {"type": "Point", "coordinates": [%s]}}]}`, system, coordinates[0], coordinates[1])
}

func spike(v float64, usual func(v float64) float64) files {
	return network(6, 40, func(station, day int, noise float64) float64 {
		if station == 2 && day == 3 {
			return v
		}
		return usual(noise)
	})
}

func mild(v float64) float64 { return 10 + 3*v }

func TestWhatWouldBeMisreadIsRefused(t *testing.T) {
	for _, f := range []form{
		with(`keep: {parameter: ["no2"]}`, twice("parameter", "no2", "o3", 0)),
		with(`keep: {"Parameter Name": ["PM10 - LC"]}`, twice("Parameter Name", "PM10 - LC", "PM2.5 - Local Conditions", 0)),
		with(`different quantities ("42602", "44201")`, twice("parameter_cd", "42602", "44201", 0)),
		with(`different quantities ("TMAX", "TMIN")`, twice("ELEMENT", "TMAX", "TMIN", 0), "data.average=month"),
		with(`different units ("mm", "in")`, twice("unit", "mm", "in", 0)),
		with(`different quantities ("Na", "Cl")`, twice("parameter", "Na", "Cl", 0)),
		with(`different quantities ("2.5", "10")`, twice("parameter", "2.5", "10", 0)),
		with(`different units ("ppb", "ppm")`, twice("Units of Measure", "ppb", "ppm", 0)),
		with(`"type" shows readings of different quantities ("TX", "TN")`, twice("type", "TX", "TN", 0)),
		with(`different quantities ("Cd", "Pb")`, twice("Substance", "Cd", "Pb", 0)),
		with(`different units ("ppb", "ppm")`, twice("Concentration unit", "ppb", "ppm", 0)),
		with(`different quantities ("max", "min")`, twice("obs_type", "max", "min", 0)),
		with(`to judge by their sizes ("1", "2")`, atBoth(twice("kind", "1", "2", 8))),
		with("name it in data.columns.year", "station,month,day,value\n007,1,1,1\n007,2,1,2\n"),
		with(`"Art" shows readings of different quantities, to judge by their sizes`, twice("Art", "low", "high", 8)),
		with(`line 3: the column "unit" shows readings of different units`, "station,date,unit,value\n007,2020-01-12,°C,1\n012,2020-01-12,°F,34\n"),
		{"different units cannot", files{"st": stations, "obs1": swap(clean, "value", "t (°C)"), "obs2": swap(clean, "value", "t (°F)", "-01-", "-02-")}, nil},
		{`has "ozone" for one station and date`, files{"st": stations, "obs1": swap(clean, "value", "no2"), "obs2": swap(clean, "value", "ozone", "1.5", "7")}, nil},
		with("name the day in data.columns.day", rows("Q,station,year,month,value", 28, func(day int, _ string) string { return fmt.Sprint(day+1, ",007,2020,1,", day) })),
		with(`no column "Tga"`, "station,year,month,Tag,value\n007,2020,1,1,1\n", "data.columns.day=Tga"),
		with("as in data.header: [station, date, value]", "2020 1 12 1.5\n2020 1 13 2.5\n"),
		with("data.header: [station, date, element, value,", "USC00000007,20200112,TMAX,15,,,7,0700\nUSC00000007,20200113,TMAX,25,T,,7,0700\n"),
		with(`"Mars/Olympus" is no time zone`, clean, "data.time_zone=Mars/Olympus"),
		places("data.stations_header", "007,-105.25,39.5\n012,-104.5,40.25\n"),
		places("is in EPSG:25833, but data.epsg is 25832", points("EPSG:25833", "4e5, 5e6", "5e5, 5e6"), "data.epsg=25832"),
		places("not degrees from Greenwich", points("EPSG:4807", "1, 50", "2, 51")),
		{"station s2 reads 1234567 on 1970-01-04, while all other readings lie", spike(1234567, mild), nil},
		{"station s2 reads -5432.1 on", spike(-5432.1, mild), nil},
		{"reads 30039 on 1970-02-09, while all but 2 of the other", where(func(j, day int) bool { return j == 1 && day > 36 }, func(day int) float64 { return float64(30000 + day) }), nil},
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

func TestRealExtremesAndKeptOnesPass(t *testing.T) {
	drizzle := func(v float64) float64 { return max(0, v+0.5) / 20 }
	for _, f := range []form{
		{"a shower in a dry month", spike(42, drizzle), nil},
		{"a day of smoke", spike(996, mild), nil},
		{"a kept reading", spike(1234567, mild), []string{"data.not_missing=1234567"}},
	} {
		d, err := read(t, f.files, f.keys...)
		must(t, err)
		if err := d.Modellable(); err != nil || d.Summary.Values != 240 {
			t.Errorf("%s: %d values, %v", f.name, d.Summary.Values, err)
		}
	}
}

func TestHoursUnderAnUnknownNameAreNoQuantities(t *testing.T) {
	f := with("", atBoth(twice("Termin", "7", "14", 8)), "data.average=day")
	d, err := read(t, f.files, f.keys...)
	must(t, err)
	if got := d.Panel.Values.Row(0)[0]; got != 4 {
		t.Errorf("got %g, want the mean of 0 and 8", got)
	}
}

func TestWhatIsAssumedIsSaid(t *testing.T) {
	european := swap(stations, "-105.25", "13.4", "-104.5", "11.6")
	for _, f := range []form{
		with("repeated readings are averaged", twice("Method", "a", "b", 8)),
		with("repeated readings are averaged", twice("Art", "a", "b", 0.3)),
		with("repeated readings are averaged", twice("box", "4711", "4712", 8)),
		with("data.epsg is 2056, but the stations have lon and lat", clean, "data.epsg=2056"),
		with("used together as one quantity", twice("parameter", "88101", "88502", 1)),
		with("used together as one quantity", twice("parameter", "t", "temp", 1), "data.keep.parameter=[t, temp]"),
		with(`"Dzn" counts the days`, rows("station,year,month,Dzn,value", 9, func(day int, _ string) string { return fmt.Sprint("007,2020,1,", day+1, ",", day) })),
		with("-1 is the only negative value", rows("station,date,value", 40, func(day int, date string) string { return fmt.Sprint("007,", date, ",", day%4-1) })),
		places("are in feet", swap(stations, "elevation", "elev_ft")),
		{"set data.time_zone", files{"st": european, "obs": swap(clean, "-12,", "-12T23:00:00Z,", "-13,", "-13T23:00:00Z,")}, nil},
	} {
		d, err := read(t, f.files, f.keys...)
		must(t, err)
		if all := fmt.Sprint(d.Summary.Warnings, d.Summary.Notes); !strings.Contains(all, f.name) {
			t.Errorf("got %s, want %q", all, f.name)
		}
	}
}

func TestTracesAndFlags(t *testing.T) {
	const knmi = "# STN,YYYYMMDD,RH,TG\n7,20200112,-1,-1\n7,20200113,30,5\n"
	for _, c := range []struct {
		form
		want string
	}{
		{with("KNMI's rain", knmi, "data.columns.value=RH"), "[0 30]"},
		{with("KNMI's temperature", knmi, "data.columns.value=TG"), "[-1 5]"},
		{with("a legend", "# TG : Sum (-1 for <0.05 mm)\n"+knmi, "data.columns.value=TG"), "[0 5]"},
		{with("taken back", knmi, "data.columns.value=RH", "data.missing=-1"), "[30]"},
		{with("words", "date,007\n1,T\n2,<tiny\n3,-3\n4,2\n", "data.trace=[<tiny, -3]"), "[0 0 0 2]"},
		{with("kept flags", "station,date,value,attributes\n007,1,5,\",I,7\"\n", "data.flagged=keep"), "[5]"},
		{with("a month's attributes", "station,date,value,value_attributes\n007,2020-01,5,\"1,T,,W\"\n007,2020-02,6,\",,S,W\"\n"), "[5]"},
		{with("G for good", "station,date,value,qflag\n007,1,5,G\n007,2,6,G\n"), "[5 6]"},
	} {
		d, err := read(t, c.files, c.keys...)
		must(t, err)
		if got := fmt.Sprint(d.Panel.Values.Data); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestIDs(t *testing.T) {
	two := func(header, first, second string) files {
		return files{"obs": rows(header+",lon,lat,date,value", 4, func(day int, date string) string {
			return swap(fmt.Sprintf("%s,5,50,%s,1\n%s,7,52,%[2]s,2", first, date, second), "#", fmt.Sprint(day))
		})}
	}
	for _, f := range []form{
		{"06-001-0001 06-003-0001", two("State Code,County Code,Site Num", "06,001,0001", "06,003,0001"), nil},
		{"999999-00102 999999-00103", two("USAF,WBAN", "999999,00102", "999999,00103"), nil},
		{"a-1 b-1", two("country,network,station", "x,a,1", "x,b,1"), nil},
		{"1-a 1-b", two("p,q", "1,a", "1,b"), []string{"data.columns.station=p + q"}},
		{"A B", two("id,name", "a#,A", "b#,B"), nil},
		{"5 50 7 52", two("id", "1#", "2#"), nil},
	} {
		d, err := read(t, f.files, f.keys...)
		must(t, err)
		if got := d.Panel.Stations[0].ID + " " + d.Panel.Stations[1].ID; got != f.name || d.Summary.Values != 8 {
			t.Errorf("got %s with %d values, want %s", got, d.Summary.Values, f.name)
		}
	}
}

func TestAnInstrumentListedTwiceCountsOnceWithAllItsReadings(t *testing.T) {
	contents := network(4, 40, func(j, day int, v float64) float64 {
		switch {
		case j == 0 && day < 5, j == 1 && day > 35:
			return math.NaN()
		case j < 3:
			return float64(day)
		}
		return v
	})
	contents["st"] = "station,lon,lat\ns0,5.1234,50\ns1,5.12,50\ns2,6,50\ns3,5.1234,50\n"
	contents["held"] = "s1"
	d, err := read(t, contents, "data.holdout=held")
	must(t, err)
	must(t, d.Modellable())
	if s := d.Summary; s.Stations != 3 || fmt.Sprint(s.Holdout) != "[s0]" || s.Values != 120 || !strings.Contains(fmt.Sprint(s.Warnings), "count once: s1 is s0") {
		t.Errorf("%d stations, %d values, %q", s.Stations, s.Values, s.Warnings)
	}
}

func TestGHCNDaily(t *testing.T) {
	month := func(element string, days ...string) string {
		return "ZZC00000007202002" + element + strings.Join(days, "") + strings.Repeat("-9999   ", 31-len(days))
	}
	contents := files{
		"obs": month("TMAX", "   15  7", "  900 X7", " -225  7") + "\n" + strings.TrimSpace(month("PRCP", "    0T 7")) + "\n",
		"st":  "ZZC00000007  39.5000 -105.2500 1650.0 CO UPPER BERG 2 NW                    HCN 72469\nZZC00000012  40.2500 -104.5000 -999.9    DAL\n",
	}
	d, err := read(t, contents, "data.columns.value=TMAX")
	must(t, err)
	if got := fingerprint(d); got != "ZZC00000007 [-105.25 39.5] 1650; 2020-02-01 [15]; 2020-02-03 [-225]" || d.Summary.Warnings != nil {
		t.Errorf("got %s, %q", got, d.Summary.Warnings)
	}
	if _, err := read(t, contents); err == nil || !strings.Contains(err.Error(), "one of: TMAX, PRCP") {
		t.Errorf("without an element: %v", err)
	}
	contents["obs"] = contents["obs"][:400]
	if _, err := read(t, contents); !fault.IsInput(err) || !strings.Contains(err.Error(), "line 2: it is not a whole line") {
		t.Errorf("cut short: %v", err)
	}
}

func TestEarlyUnixTimesAreToldFromSteps(t *testing.T) {
	for column, want := range map[string]string{
		"0|86400|172800":          "1970-01-01|1970-01-02|1970-01-03",
		"0|86400000|172800000":    "1970-01-01|1970-01-02|1970-01-03",
		"63072000000|63158400000": "1972-01-01|1972-01-02",
		"-631108800|-631022400":   "1950-01-01|1950-01-02",
		"-631152000000000000|0":   "1950-01-01|1970-01-01",
		"63072000|63075600":       "1972-01-01|1972-01-01",
		"0|60|120":                "0|60|120",
		"1000001|1000002":         "1000001|1000002",
	} {
		if got, err := readColumn(column, ""); got != want || err != nil {
			t.Errorf("%s: got %s, %v", column, got, err)
		}
	}
}
