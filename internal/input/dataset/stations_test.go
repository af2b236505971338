package dataset

import (
	"maps"
	"testing"
)

func TestAStationsFileGivesNamesBesideTheIDs(t *testing.T) {
	list := func(header, first, second string) string {
		return header + ",lon,lat\n" + first + ",-105.25,39.5\n" + second + ",-104.5,40.25\n"
	}
	named := func(header string) string { return list("station,"+header, "007,Den Berg", "012,Dal") }
	both := map[string]string{"007": "Den Berg", "012": "Dal"}
	for _, c := range []struct {
		name, stations string
		keys           []string
		want           map[string]string
	}{
		{"plain", named("name"), nil, both},
		{"capitals and an underscore", named("STATION_NAME"), nil, both},
		{"a space", named("Site Name"), nil, both},
		{"a hyphen", named("Stations-Name"), nil, both},
		{"a dot", named("sta.name"), nil, both},
		{"French", named("Nom"), nil, both},
		{"before the id", list("name,station", "Den Berg,007", "Dal,012"), nil, both},
		{"padded", list("station,name", `007,"  Den Berg "`, "012, Dal "), nil, both},
		{"an empty cell", list("station,name", "007,", "012,Dal"), nil, map[string]string{"012": "Dal"}},
		{"only spaces", list("station,name", `007,"  "`, "012,Dal"), nil, map[string]string{"012": "Dal"}},
		{"one name repeats its id", list("station,name", "007,007", "012,Dal"), nil, map[string]string{"012": "Dal"}},
		{"the names are the ids", list("name", "007", "012"), nil, nil},
		{"the config makes them the ids", list("id,name", "a,007", "b,012"), []string{"data.columns.station=name"}, nil},
		{"the name of something else", named("county_name"), nil, nil},
		{"no names", stations, nil, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			readings := clean
			if c.keys != nil {
				readings = swap(clean, "station", "name")
			}
			d, err := read(t, files{"st": c.stations, "obs": readings}, c.keys...)
			must(t, err)
			maps.DeleteFunc(d.Names, func(_, name string) bool { return name == "" }) // a blank is as good as no name
			if !maps.Equal(d.Names, c.want) {
				t.Errorf("got the names %q, want %q", d.Names, c.want)
			}
		})
	}
}
