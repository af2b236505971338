package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tailfield/tailfield/config"
)

type files map[string]string

// read writes files into a folder, and reads them with some keys of data. The defaults are obs* and st, if it is there.
func read(t testing.TB, contents files, keys ...string) (*Dataset, error) {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "c.yaml"), []byte(`data: {observations: "obs*"}`), 0o600))
	for name, text := range contents {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	if _, ok := contents["st"]; ok {
		keys = append(keys, "data.stations=st")
	}
	cfg, err := config.Load(filepath.Join(dir, "c.yaml"), keys)
	must(t, err)
	return Read(cfg)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const (
	stations = "station,lon,lat,elevation\n007,-105.25,39.5,1650\n012,-104.5,40.25,1420\n"
	clean    = "station,date,value\n007,2020-01-12,1.5\n007,2020-01-13,-2.25\n012,2020-01-13,4\n"
	// meant is the fingerprint of these two.
	meant = "007 [-105.25 39.5] 1650; 012 [-104.5 40.25] 1420; 2020-01-12 [1.5 NaN]; 2020-01-13 [-2.25 4]"
)

func fingerprint(d *Dataset) string {
	var parts []string
	for _, s := range d.Panel.Stations {
		parts = append(parts, fmt.Sprint(s.ID, " ", s.Point, " ", s.Covariates[elevation]))
	}
	for row := range d.Panel.Values.Rows {
		parts = append(parts, fmt.Sprint(d.Panel.Calendar.Label(row), " ", d.Panel.Values.Row(row)))
	}
	return strings.Join(parts, "; ")
}

func swap(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

type form struct {
	name  string
	files files
	keys  []string
}

func with(name, readings string, keys ...string) form {
	return form{name, files{"st": stations, "obs": readings}, keys}
}

func textForms() []form {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(swap(clean, ",", "\t", "\n", "\r\n"))
	latin1, _ := charmap.ISO8859_1.NewEncoder().String(swap(clean, "value", "Température (°C)"))
	return []form{
		with("clean", clean),
		with("wide", "Date,012,007,Remarks\n2020-01-13,4,-2.25,fine\n2020-01-12,NA,1.5,\n"),
		with("a column per date", "id,2020-01-12,2020-01-13\n007,1.5,-2.25\n012,,4\n"),
		with("UTF-16 with tabs", utf16),
		with("Latin-1", latin1, "data.columns.value=température (°c)"),
		with("titles, padding and a footer", "My export\nMade on, Monday\n\n"+swap(clean, ",", " , ", "station", "STATION_ID", "\n", "\n\n")+"Source: us\n"),
		with("year, month and day", "site,Year,Month,Day,tmax\n007,2020,1,12,1.5\n007,2020,1,13,-2.25\n012,2020,1,13,4\n"),
		with("unknown column names", swap(clean, "station", "Pegel", "date", "Zeitpunkt", "value", "Stand")),
		with("missing values", clean+"012,2020-01-12,-999\n012,2020-01-14,9999.9\n007,2020-01-14,n/a\n007,2020-01-15,T\n9,2020-01-12,\n", "data.missing=T"),
		with("repeats", swap(clean, ",4\n", ",3\n012,2020-01-13,5\n")),
		with("hourly", swap(clean, "13,4", "13T01:00,3\n012,2020-01-13 23:00,5"), "data.average=day"),
		with("a range of dates", clean+"007,2019-12-31,9\n007,2020-01-14,9\n", "data.from=2020", "data.to=2020-01-13"),
		with("exclusions", clean+"9,2020-01-12,x\n9,2020-01-13,1\n012,2020-01-12,9\n007,2020-02-02,9\n", "data.exclude=[9, {station: 012, dates: [2020-01-12]}, {from: 2020-02}]"),
		with("a shift", swap(clean, "012,2020-01-13", "012,2020-01-14"), "data.shift.012=-1"),
		{"decimal commas", files{"st": swap(stations, ",", ";", ".", ",", "1650", "1.650"), "obs": swap(clean, ",", ";", ".", ",", "2020-01-12", "12.01.2020", "2020-01-13", "13.01.2020")}, nil},
		{"a file per station", files{"st": stations, "obs_007.csv": "date,value\n2020-01-12,1.5\n2020-01-13,-2.25", "obs_012.csv": "date,value\n2020-01-13,4"}, nil},
		{"longitudes to 360", files{"st": swap(stations, "-105.25", "254.75", "-104.5", "255.5"), "obs": clean}, nil},
		{"degrees and minutes", files{"st": swap(stations, "-105.25", "105°15'W", "39.5", "39:30:00"), "obs": clean}, nil},
		{"degrees in x and y", files{"st": swap(stations, "lon", "x", "lat", "y"), "obs": clean}, []string{"data.epsg=4326"}},
		{"a broken station without readings", files{"st": stations + "9,,144.9,\n", "obs": clean}, nil},
		{"GeoJSON", files{"obs": clean, "st": `{"type": "FeatureCollection", "features": [
			{"properties": {"id": "007", "elev": 1650}, "geometry": {"type": "Point", "coordinates": [-105.25, 39.5]}},
			{"properties": {"id": "012", "elev": 1420}, "geometry": {"type": "Point", "coordinates": [-104.5, 40.25]}}]}`}, nil},
	}
}

// agencyForms have the shapes of agencies' exports, with made-up contents.
var agencyForms = []form{
	{"NOAA", files{"obs": `"STATION","NAME","LATITUDE","LONGITUDE","ELEVATION","DATE","PRCP","TMAX"
"007","A, CO US","39.5","-105.25","1650","2020-01-12","0.1","1.5"
"007","A, CO US","39.5","-105.25","1650","2020-01-13",,"-2.25"
"009","B, CO US",,,,"2020-01-13","0.2",
"012","C, CO US","40.25","-104.5","1420","2020-01-13",,"4"`}, []string{"data.columns.value=tmax"}},
	{"EPA", files{"obs": `"Date","Site ID","POC","Daily Mean PM2.5 Concentration","Site Name","SITE_LATITUDE","SITE_LONGITUDE","Elevation"
"01/12/2020","007","1","1.5","A","39.5","-105.25","1650"
"01/13/2020","007","1","-2.25","A","39.5","-105.25","1650"
"01/13/2020","007","2","80","A","39.5","-105.25","1650"
"01/13/2020","012","1","4","C","40.25","-104.5","1420"`}, []string{"data.columns.value=Daily Mean PM2.5 Concentration", "data.keep.POC=1"}},
	{"ECCC", files{
		"obs1": "\ufeff" + `"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day","Mean Temp (°C)","Mean Temp Flag","Elevation (m)"
"-105.25","39.5","A","007","2020-01-12","2020","01","12","1.5","","1650"
"-105.25","39.5","A","007","2020-01-13","2020","01","13","-2.25","","1650"`,
		"obs2": "\ufeff" + `"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day","Mean Temp (°C)","Mean Temp Flag","Elevation (m)"
"-104.5","40.25","C","012","2020-01-12","2020","01","12","","M","1420"
"-104.5","40.25","C","012","2020-01-13","2020","01","13","4","","1420"`}, []string{"data.columns.value=Mean Temp"}},
	{"KNMI", files{"obs": swap(`# SOURCE: a weather service, somewhere
# STN      LON(east)   LAT(north)     ALT(m)  NAME
# 007:      -105.250       39.500    1650.00  Den Berg (H)
# 012       -104.500       40.250    1420.00  Dal
# 873:       999.000      999.000    9999.90  Nergens
#
# YYYYMMDD = Date (YYYY=year, MM=month, DD=day);
# STN,YYYYMMDD,   TG,   TN
#
  007,20200112,  1.5,    1
  007,20200113,-2.25,
  012,20200112,     ,    1
  012,20200113,    4,    1
`, "\n", "\r\n")}, []string{"data.columns.value=TG"}},
	{"DWD", files{
		"st": `Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland
----------- --------- --------- ------------- --------- --------- ------------ ----------
007 19750101 20210630   1650     39.5000 -105.2500 Bad Berg, Ort      Hessen
012 19610101 20221005   1420     40.2500 -104.5000 Tal                Bayern`,
		"obs1": "STATIONS_ID;MESS_DATUM; TMK; SDK;eor\r\n    7;20200112;  1.5;-999;eor\r\n    7;20200113;-2.25;-999;eor\r\n",
		"obs2": "STATIONS_ID;MESS_DATUM; TMK; SDK;eor\r\n   12;20200112; -999;   1;eor\r\n   12;20200113;    4;-999;eor\r\n",
	}, []string{"data.columns.value=TMK"}},
}

func binaryForms(t *testing.T) []form {
	day := func(d int) time.Time { return time.Date(2020, 1, d, 0, 0, 0, 0, time.UTC) }
	var packed, columnar bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, clean)
	must(t, w.Close())

	type reading struct {
		Station string
		Date    time.Time
		Value   *float32
	}
	must(t, parquet.Write(&columnar, []reading{{"007", day(12), new(float32(1.5))}, {"007", day(13), new(float32(-2.25))}, {"012", day(12), nil}, {"012", day(13), new(float32(4))}}))

	// The ids are numbers that are shown with zeros, and the values are shown rounded.
	book := excelize.NewFile()
	for i, row := range [][]any{{"A title"}, {"station", "date", "value"}, {7, day(12), 1.5}, {7, day(13), -2.25}, {12, day(13), 4}} {
		must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	for column, format := range map[string]string{"A": "000", "B": "dd/mm/yy", "C": `0 "deg"`} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		must(t, err)
		must(t, book.SetCellStyle("Sheet1", column+"3", column+"5", style))
	}
	saved, err := book.WriteToBuffer()
	must(t, err)
	return []form{with("gzip", packed.String()), with("Parquet", columnar.String()), with("xlsx", saved.String())}
}

func TestEveryFormGivesThePanelOfTheCleanFile(t *testing.T) {
	for _, f := range slices.Concat(textForms(), agencyForms, dateForms, idForms, headingForms, codeForms, binaryForms(t)) {
		t.Run(f.name, func(t *testing.T) {
			d, err := read(t, f.files, f.keys...)
			must(t, err)
			if got := fingerprint(d); got != meant {
				t.Errorf("got  %s\nwant %s", got, meant)
			}
			if s := d.Summary; s.Stations != 2 || s.Times != 2 || s.Values != 3 || math.Abs(s.Mean-3.25/3) > 1e-12 || s.Gaps.Values != 1 {
				t.Errorf("summary: %+v", s)
			}
			must(t, d.Modellable())
		})
	}
}
