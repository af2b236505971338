package dataset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
)

// withColumn adds a column to the readings of 6 stations on 20 days.
func withColumn(name string, cell func(station, day int) string) files {
	contents := network(6, 20, unchanged)
	lines := strings.Fields(contents["obs"])
	lines[0] += "," + name
	for i := range lines[1:] {
		lines[i+1] += "," + cell(i/20, i%20)
	}
	contents["obs"] = strings.Join(lines, "\n")
	return contents
}

func TestAColumnThatIsOnlyNamedLikeAQuantityIsPassedOver(t *testing.T) {
	for _, c := range []struct {
		name  string
		cell  func(station, day int) string
		mixed bool
	}{
		{"STAT_NAME", func(j, _ int) string { return fmt.Sprint("Town", j) }, false},
		{"stat_id", func(j, _ int) string { return fmt.Sprint(100 + j) }, false},
		{"var", func(j, day int) string { return fmt.Sprint(float64(j+day) / 8) }, false},
		{"STAT_NAME", func(j, _ int) string { return []string{"Mean", "Peak"}[j%2] }, true},
		{"parameter_cd", func(j, _ int) string { return fmt.Sprint(60 + j) }, true},
		{"parameter", func(j, day int) string { return fmt.Sprint(float64(j+day) / 8) }, true},
		{"parameter", func(j, _ int) string { return []string{"no2", "o3", "so2", "co", "pm10", "pm25"}[j] }, true},
	} {
		_, err := read(t, withColumn(c.name, c.cell))
		if refused := err != nil && strings.Contains(err.Error(), "different quantities"); refused != c.mixed || err != nil && !refused {
			t.Errorf("%s, as in %s: got %v", c.name, c.cell(1, 1), err)
		}
	}
}

func TestReadingsMayBeNamedLikeAPartOfADateOrAHeight(t *testing.T) {
	for header, c := range map[string]struct {
		row  string
		step framework.Step
		want float64
	}{
		"station,year,doy":        {"007,200%d,127", framework.Integer, 127},
		"station,year,m":          {"007,200%d,16.5", framework.Integer, 16.5},
		"station,year,month,pv":   {"007,2001,%d,16.5", framework.Month, 16.5},
		"station,date,ht,lon,lat": {"007,2001-01-0%d,16.5,-105.25,39.5", framework.Day, 16.5},
	} {
		d, err := read(t, files{"st": stations, "obs": header + "\n" + fmt.Sprintf(c.row, 1) + "\n" + fmt.Sprintf(c.row, 2)})
		if must(t, err); d.Panel.Calendar.Step != c.step || d.Summary.Times != 2 || d.Summary.Mean != c.want {
			t.Errorf("%s: got %s", header, fingerprint(d))
		}
	}
	for _, text := range []string{
		"station,year,month,d\n007,2001,1,1\n007,2001,1,NA\n007,2001,1,2",
		"station,year,doy,snow,flag\n007,2001,1,,a\n007,2001,2,,a",
		"station,date,elevation,lon,lat\n007,2001-01-01,1650,-105.25,39.5",
	} {
		if _, err := read(t, files{"st": stations, "obs": text}); err == nil || !strings.Contains(err.Error(), "no column of readings") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestWhatOnlyResemblesAHarmlessFormIsRefused(t *testing.T) {
	for phrase, contents := range map[string]files{
		`"007-1" has no coordinates`:   {"st": stations, "obs": "USAF,WBAN,date,value\n007,1,2020-01-12,1.5\n007,2,2020-01-13,21.5\n"},
		`"007-1-1" has no coordinates`: {"st": stations, "obs": "State Code,County Code,Site Num,date,value\n007,1,1,2020-01-12,1.5\n"},
		`"Height (m)"`:                 {"st": "station,lon,lat,Height,Height (m)\n007,-105.25,39.5,1650,2\n012,-104.5,40.25,1420,2\n", "obs": clean},
		`different units ("%", "-")`:   {"st": stations, "obs": twice("unit", "%", "-", 0)},
	} {
		if _, err := read(t, contents); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %s", err, phrase)
		}
	}
}
