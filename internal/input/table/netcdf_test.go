package table

import (
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
)

func seriesRows(t *testing.T, path string) string {
	t.Helper()
	table, err := Open(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	rows := []string{strings.Join(table.Header, ",")}
	err = table.Each(func(_ int, cells []string) error {
		if cells[len(cells)-1] != "" {
			rows = append(rows, strings.Join(cells, ","))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(rows, " ")
}

func series(kind, variables, data string) string {
	id := "char name(site, len);"
	if kind == "nc4" {
		id = "string name(site);"
	}
	return `dimensions: site = 2; len = 4; two = 2; obs = 4; depth = 1;
		variables: ` + id + ` name:cf_role = "timeseries_id"; float x(site); x:units = "degrees_east"; float lat(site);
			short alt(site); float height; ` + variables + ` t:units = "days since 2001-01-01"; v:scale_factor = 0.1f; :featureType = "timeSeries";
		data: name = "007", "b c"; x = 8.1, 9; lat = 50, 51; alt = 100, _; height = 2; ` + data
}

func TestEveryFormOfSeriesGivesTheSameRows(t *testing.T) {
	// The height of the instruments is no column.
	const want = "date,station,lon,lat,elevation,v 2001-01-01,007,8.1,50,100,0.1 2001-01-02,007,8.1,50,100,0.2 2001-01-02,b c,9,51,,0.3"
	for name, form := range map[string][3]string{
		"orthogonal": {"classic", "int t(two); short v(site, two);", "t = 0, 1; v = 1, 2, _, 3;"},
		"time first": {"nc4", "int t(two); short v(two, depth, site);", "t = 0, 1; v = 1, _, 2, 3;"},
		"incomplete": {"classic", "int t(site, two); short v(site, two);", "t = 0, 1, 1, _; v = 1, 2, 3, 9;"},
		"contiguous": {"cdf5", `int t(obs); short v(obs); int n(site); n:sample_dimension = "obs";`, "t = 0, 1, 1, 5; v = 1, 2, 3, 9; n = 2, 1;"},
		"indexed":    {"classic", `int t(obs); short v(obs); int n(obs); n:instance_dimension = "site";`, "t = 0, 5, 1, 1; v = 1, 9, 2, 3; n = 0, _, 0, 1;"},
	} {
		if got := seriesRows(t, gridfiles.NetCDF(t, form[0], series(form[0], form[1], form[2]))); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
	single := `dimensions: time = 1; variables: int id; double x; double y; int time(time); float v(time); data: id = 7; x = 5e5; y = 6e6; time = 3; v = 0.1;`
	if got := seriesRows(t, gridfiles.NetCDF(t, "classic", single)); got != "date,station,x,y,v 3,7,500000,6000000,0.1" {
		t.Errorf("a single station: %s", got)
	}
}

func TestOtherNetCDFFilesAreRefused(t *testing.T) {
	ragged := series("classic", `int t(obs); short v(obs); int n(site); n:sample_dimension = "obs";`, "n = 2, 3;")
	for cdl, words := range map[string]string{
		ragged: `"n" is 3 at place 2, where at most 2 fits`,
		strings.Replace(ragged, "timeSeries", "trajectory", 1):                                  `featureType "trajectory"`,
		series("classic", "int t(two); short v(site, two, obs);", ""):                           "has no readings",
		"dimensions: lon = 2; lat = 2; variables: int lon(lon); int lat(lat); int v(lat, lon);": "holds a grid, not stations",
	} {
		_, err := Open(gridfiles.NetCDF(t, "classic", cdl), Options{})
		gridfiles.Refused(t, err, words)
	}
}
