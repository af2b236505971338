package crs

import (
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

var names = map[string]System{
	"EPSG:25833":                                     {EPSG: 25833},
	"urn:ogc:def:crs:EPSG::2056":                     {EPSG: 2056},
	"urn:ogc:def:crs:EPSG:6.6:27700":                 {EPSG: 27700},
	"http://www.opengis.net/def/crs/EPSG/0/3035":     {EPSG: 3035},
	"urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783": {EPSG: 25832},
	"EPSG:7415":                     {EPSG: 28992},
	"EPSG:900913":                   {EPSG: 3857},
	"7844":                          {EPSG: 7844, Degrees: true},
	"EPSG:6668":                     {EPSG: 6668, Degrees: true},
	"EPSG:4647":                     {EPSG: 4647}, // a projection among the geographic codes
	"urn:ogc:def:crs:OGC:1.3:CRS84": {Degrees: true},
	"urn:ogc:def:crs:ESRI::102003":  {},
}

var descriptions = map[string]System{
	`PROJCS["ETRS_1989_UTM_Zone_33N",GEOGCS["GCS_ETRS_1989"],UNIT["Meter",1.0]]`:                        {EPSG: 25833},
	`PROJCS["WGS_1984_UTM_Zone_55S",GEOGCS["GCS_WGS_1984"]]`:                                            {EPSG: 32755},
	`PROJCS["GDA_1994_MGA_Zone_55"]`:                                                                    {EPSG: 28355},
	`PROJCS["CH1903+_LV95"]`:                                                                            {EPSG: 2056},
	`PROJCS["x",UNIT["metre",1,AUTHORITY["EPSG","9001"]],AUTHORITY["EPSG","2154"]]`:                     {EPSG: 2154},
	`PROJCS["Ours",GEOGCS["WGS 84",AUTHORITY["EPSG","4326"]],UNIT["metre",1,AUTHORITY["EPSG","9001"]]]`: {},
	`GEOGCS["GCS_North_American_1983",DATUM["D"]]`:                                                      {Degrees: true},
	"Projection    GEOGRAPHIC\nDatum WGS84":                                                             {Degrees: true},
}

func TestSystemsAreRecognised(t *testing.T) {
	check := func(text string, got, want System) {
		if got.Name == "" || got.EPSG != want.EPSG || got.Degrees != want.Degrees {
			t.Errorf("%s: got %+v", text, got)
		}
	}
	for text, want := range names {
		check(text, Named(text), want)
	}
	for text, want := range descriptions {
		check(text, Described(text), want)
	}
}

func TestOnlyAnotherSystemIsRefused(t *testing.T) {
	utm, metres, degrees := geo.Frame{Planar: true, EPSG: 25832}, orb.Point{4e5, 5e6}.Bound(), orb.Point{9, 50}.Bound()
	for _, c := range []struct {
		declared System
		extent   orb.Bound
		stations geo.Frame
		want     string
	}{
		{Code(25832), metres, utm, ""},
		{System{}, metres, utm, ""},
		{Code(4269), degrees, geo.Frame{}, ""},
		{System{}, degrees, geo.Frame{Planar: true}, ""},
		{Described(`PROJCS["Ours"]`), metres, geo.Frame{Planar: true, EPSG: 99999}, ""},
		{Described(`PROJCS["RGF_1993_Lambert_93"]`), metres, geo.Frame{Planar: true, EPSG: 2154}, ""},
		{Described(`PROJCS["DHDN_3_Degree_Gauss_Zone_3"]`), metres, geo.Frame{Planar: true, EPSG: 31463}, ""},
		{Described(`PROJCS["DHDN_3_Degree_Gauss_Zone_3"]`), metres, geo.Frame{Planar: true, EPSG: 31468}, "-s_srs EPSG:31467 -t_srs EPSG:31468"},
		{Described(`PROJCS["Ours"]`), metres, utm, "gdalwarp -of AAIGrid -t_srs EPSG:25832 f out.asc"},
		{Code(25833), metres, utm, "-s_srs EPSG:25833 -t_srs EPSG:25832"},
		{System{}, degrees, utm, "-s_srs EPSG:4326 -t_srs EPSG:25832"},
		{Code(3857), degrees, geo.Frame{}, "-t_srs EPSG:4326"},
		{Code(4326), degrees, geo.Frame{Planar: true}, "data.epsg"},
	} {
		err := Check("f", Raster, c.declared, c.extent, c.stations)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestDistanceUnits(t *testing.T) {
	for epsg, want := range map[int]string{32632: "m", 2232: "ft", 0: "units of x and y"} {
		if got := DistanceUnit(geo.Frame{Planar: true, EPSG: epsg}); got != want {
			t.Errorf("%d: got %q", epsg, got)
		}
	}
}

func FuzzSystem(f *testing.F) {
	for _, seeds := range []map[string]System{names, descriptions} {
		for text := range seeds {
			f.Add(text)
		}
	}
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, text string) {
		for _, s := range []System{Named(text), Described(text)} {
			if s.EPSG != 0 && s.Differs(Code(s.EPSG)) {
				t.Fatalf("%+v differs from its own code", s)
			}
		}
	})
}
