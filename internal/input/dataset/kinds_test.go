package dataset

import "strings"

// These forms, like those of forms_test.go, all mean the clean file.

// withDates returns the clean file with its two dates written otherwise.
func withDates(name, header, first, second string, keys ...string) form {
	return with(name, swap(clean, "date", header, "2020-01-12", first, "2020-01-13", second), keys...)
}

var dateForms = []form{
	withDates("YR, MO, DA", "YR,MO,DA", "2020,1,12", "2020,1,13"),
	withDates("a short year", "YY,M,D", "20,1,12", "20,1,13"),
	withDates("parts in Spanish", "Día,Mes,Año", "12,1,2020", "13,1,2020"),
	withDates("parts as floats", "year,month,day", "2020.0,1.0,12.0", "2020.0,1.0,13.0"),
	withDates("named parts", "A,B,C", "2020,1,12", "2020,1,13", "data.columns.year=A", "data.columns.month=B", "data.columns.day=C"),
	withDates("parts in longer names", "obs_day,obs_month,obs_year", "12,1,2020", "13,1,2020"),
	withDates("parts by their numbers", "Y,M,D", "2020,1,12", "2020,1,13"),
	withDates("a year by its numbers", "JOUR,MOIS,AN", "12,1,2020", "13,1,2020"),
	withDates("ordinal dates", "date", "2020012", "2020-013"),
	withDates("a day of the year", "YEAR,DOY", "2020,12", "2020,13"),
	withDates("a month and a day", "YYYYMM,DD", "202001,12", "202001,13"),
	withDates("microseconds", "time", "1578787200000000", "1578873600000000"),
	withDates("nanoseconds", "time", "1578787200000000000", "1578873600000000000"),
	withDates("Unix times as floats", "time", "1.5787872e+09", "1578873600.0"),
	withDates("Unix times of local midnights", "time", "1578783600", "1578870000", "data.time_zone=Europe/Berlin"),
	withDates("UTC in another zone", "time", "2020-01-11T13:00:00Z", "2020-01-12T08:00:00-05:00", "data.time_zone=+11:00"),
	with("a header in the config", "# no header\n"+clean[len("station,date,value\n"):], "data.header=[station, date, value]"),
	with("a header in the config, for aligned text", "007 2020 1 12 1.5\n007 2020 1 13 -2.25\n012 2020 1 13 4\n", "data.header=[id, year, month, day, tmax]"),
	with("readings in mm", swap(clean, "value", "mm")),
}

func listed(name, header string) form {
	return places(name, swap(stations, "station,lon,lat,elevation", header))
}

var idForms = []form{
	listed("USGS's names", "site_no,dec_long_va,dec_lat_va,alt_va"),
	listed("names in capitals", "CD_ESTACAO,VL_LONGITUDE,VL_LATITUDE,VL_ALTITUDE"),
	listed("names in camel case", "stationCode,gpsLongitude,gpsLatitude,heightAboveSeaLevel"),
	listed("names with a datum", "Nr,Geogr. Länge,Geogr. Breite,Höhe (m ü. NN)"),
	listed("axes with a datum", "id,X_WGS84,Y_WGS84,Station height m a.s.l."),
	listed("a height with the pair's prefix", "id,stlon,stlat,stelev"),
	listed("flattened GeoJSON", "id,geometry.longitude,geometry.latitude,properties.elevation"),
	listed("GPX's names", "name,lon,lat,ele"),
	listed("a pair with one prefix", "id,PT_LON,PT_LAT,Z"),
	{"a height in feet too", files{"st": swap(stations, "elevation", "HGT (ft),HGT (m)", ",1650", ",5413,1650", ",1420", ",4659,1420"), "obs": clean}, nil},
	with("a list that goes by the first part of the ids", swap(clean, "station", "STN---,WBAN", "007", "007,99999", "012", "012,99999")),
	{"degrees west", files{"st": swap(stations, "lon", "Longitude (°W)", "-10", "10"), "obs": clean}, nil},
	{"a list without a header", files{"st": stations[strings.Index(stations, "\n")+1:], "obs": clean}, []string{"data.stations_header=[id, lon, lat, elev]"}},
	{"degrees of another datum", files{"st": swap(stations, "lon", "x", "lat", "y"), "obs": clean}, []string{"data.epsg=4283"}},
	{"a .prj beside x and y", files{"st": swap(stations, "lon", "x", "lat", "y"), "st.prj": `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"]]`, "obs": clean}, nil},
	{"the ids in another column of the list", files{"st": "name,lon,lat,elev,Kennung\nA,-105.25,39.5,1650,007\nB,-104.5,40.25,1420,012\n", "obs": clean}, nil},
	with("the listed ids in a less usual column", "id,name,date,value\n1,007,2020-01-12,1.5\n1,007,2020-01-13,-2.25\n2,012,2020-01-13,4\n"),
	with("numbered rows", "id,location,date,value\n11,007,2020-01-12,1.5\n12,007,2020-01-13,-2.25\n13,012,2020-01-13,4\n14,012,2020-01-14,\n"),
	{"files named in part as their stations", files{"st": stations, "obs_t_007_2020": "date,temp\n2020-01-12,1.5\n2020-01-13,-2.25", "obs_t_12_2020": "date,temp\n2020-01-13,4"}, nil},
	{"points with heights", files{"obs": clean, "st": `{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:4979"}}, "features": [
		{"properties": {"ref": "007"}, "geometry": {"type": "Point", "coordinates": [-105.25, 39.5, 1650]}},
		{"properties": {"ref": "012"}, "geometry": {"type": "Point", "coordinates": [-104.5, 40.25, 1420]}}]}`}, nil},
}

// headed returns a file per station, in which ID, LON, LAT and ELEV stand for its own, and ROWS for its readings.
func headed(name, text, row string) form {
	rows := func(readings ...string) (all string) {
		for i := 0; i < len(readings); i += 2 {
			all += swap(row, "DATE", readings[i], "VALUE", readings[i+1]) + "\n"
		}
		return all
	}
	return form{name, files{
		"obs1": swap(text, "<ID>", "007", "<LON>", "-105.25", "<WEST>", "105.25", "<LAT>", "39.5", "<ELEV>", "1650",
			"ROWS", rows("2020-01-12", "1.5", "2020-01-13", "-2.25", "2020-01-14", "-999", "2020-01-15", "-999")),
		"obs2": swap(text, "<ID>", "012", "<LON>", "-104.5", "<WEST>", "104.5", "<LAT>", "40.25", "<ELEV>", "1420",
			"ROWS", rows("2020-01-12", "-999", "2020-01-13", "4", "2020-01-14", "-999", "2020-01-15", "-999")),
	}, nil}
}

var headingForms = []form{
	headed("names and values in cells", "Site Name,,<ID>,\nLatitude,,<LAT>,,\nLongitude,,<LON>,,\nAltitude (m),,<ELEV>\nDate,Time,Ozone,Status\nROWS", "DATE,12:00:00,VALUE,V ugm-3"),
	headed("names with colons", "ESTACAO:;<ID>\nLATITUDE:;<LAT>\nLONGITUDE:;<LON>\nALTITUDE:;<ELEV>\nDATA DE FUNDACAO:;2000-05-07\nData;Hora UTC;TEMP\nROWS", "DATE;1200 UTC;VALUE"),
	headed("comments", "# station: <ID>\n# lat = <LAT>, lon = <LON>\n# Station elevation: <ELEV> m\n# height: 2 m\ndate,temp\nROWS", "DATE,VALUE"),
	headed("prose", "Station Name: <ID>\nStation Height: <ELEV> M\nLatitude:<LAT>  ,Longitude: <LON>\n\ndate:  -  00 to 00 utc\ndate,temp\nROWS", "DATE,VALUE"),
	headed("compass points", "Site: <ID>\nLocation: Latitude <LAT>° N Longitude <WEST> degrees west, elevation <ELEV>m\ndate  temp\nROWS", "DATE  VALUE"),
	headed("a pair under one name", "Station,<ID>\nLat/Lon,<LAT>,<LON>\nElevation of the 0.5 degree cell = <ELEV> meters\ndate,temp\nROWS", "DATE,VALUE"),
	headed("a pair with the longitude first", "# Site: <ID>\n# lon, lat: <LON>, <LAT>\n# alt: <ELEV>\ndate,temp\nROWS", "DATE,VALUE"),
	headed("numbers without names", "# Site: <ID>\n# at 450900E 207200N, <LAT>N <WEST>W, <ELEV> metres amsl\ndate,temp\nROWS", "DATE,VALUE"),
	headed("a place in brackets", "# Site: <ID>\n# Mast (<LAT>N, <WEST>W, <ELEV> m a.s.l.)\ndate,temp\nROWS", "DATE,VALUE"),
	headed("NetCDF's attributes", "# id: <ID>\n# geospatial_lat: <LAT>\n# geospatial_lon: <LON>\n# site_elevation_m: <ELEV>\ndate,temp\nROWS", "DATE,VALUE"),
	headed("names over values", "Stationsnamn;Stationsnummer;Mäthöjd (m)\nAlby;<ID>;2.0\n\nFrån;Höjd (m);Latitud (grader);Longitud (grader)\n"+
		"1990-01-01;5;50;10\n2001-01-01;<ELEV>;<LAT>;<LON>\n\nDatum;Temp;Kvalitet;;Not\nROWS", "DATE;VALUE;G"),
	headed("a row of names and one of values", "site,latitude,longitude,elevation,timezone\n<ID>,<LAT>,<LON>,<ELEV>,GMT\n\ntime,temperature_2m (°C)\nROWS", "DATE,VALUE"),
	{"places over columns", files{"obs": "Site Name,007,,012,\nLatitude,39.5,,40.25,\nLongitude,-105.25,,-104.5,\nElevation,1650,,1420,\n" +
		"Date,Ozone,Status,Ozone,Status\n2020-01-12,1.5,V,,V\n2020-01-13,-2.25,V,4,V\n2020-01-14,-999,V,-999,V\n2020-01-15,-999,V,-999,V\n"}, nil},
	{"a list above the table", files{"obs": stations + "\n" + clean + "012,2020-01-14,-999\n"}, nil},
}

// flagged returns the clean file with a column of flags, and one more reading that has failed.
func flagged(header, sound, failed string) form {
	text := swap(clean, "value\n", header+"\n", "\n", ","+sound+"\n") + "012,2020-01-12,77," + failed + "\n"
	return with("flags in "+header, text, "data.columns.value="+header[:strings.Index(header, ",")])
}

var codeForms = []form{
	flagged("TMAX,TMAX_ATTRIBUTES,TMIN_ATTRIBUTES", `"T,,7,0700",",X,7"`, `",I,7",",,7"`),
	flagged("DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG", ",,S", ",G,S"),
	flagged("tmax,qflag_tmax", "", "O"),
	flagged("value,qflag", "NA", "I"),
	flagged("value,quality_flag", "", "S"),
	flagged("VALUE,DMFLAG,QCFLAG,DSFLAG", ",,7", ",O,7"),
	flagged("temperature,temperature_Measurement_Code,temperature_Quality_Code", ",5", ",7"),
	flagged("TG,Q_TG,SOUID", "0,5", "1,5"),
	flagged("Value,Validity", "1", "-1"),
	flagged("level,Quality", "G", "Rejected"),
	with("rarer codes", clean+"012,2020-01-12,-994\n012,2020-01-14,-9998\n007,2020-01-14,-888.8\n007,2020-01-15,-999.900024\n007,2020-01-16,65535\n"),
	with("spreadsheets' errors", clean+"012,2020-01-12,#NAME?\n012,2020-01-14,#BEZUG!\n007,2020-01-14,Err:502\n007,2020-01-15,#¡DIV/0!\n007,2020-01-16,####\n"),
	with("one of two quantities", "station,date,parameter,value\n007,2020-01-12,no2,1.5\n007,2020-01-12,o3,9\n007,2020-01-13,no2,-2.25\n012,2020-01-13,no2,4\n", "data.keep.parameter=no2"),
	with("a unit that is left out", "station,date,unit,value\n007,2020-01-12,mm,1.5\n007,2020-01-13,NA,-2.25\n012,2020-01-13,mm,4\n"),
	{"years in the headers", files{"st": stations, "obs1": "station,date,Temp (2019)\n007,2020-01-12,1.5\n", "obs2": "station,date,Temp (2020)\n007,2020-01-13,-2.25\n012,2020-01-13,4\n"}, nil},
	with("two spellings of a unit", "station,date,unit,value\n007,2020-01-12,µg/m³,1.5\n007,2020-01-13,ug/m3,-2.25\n012,2020-01-13,ug m-3,4\n"),
	with("two names of a quantity and of a unit", "station,date,what,unit,value\n007,2020-01-12,O3,ppb,1.5\n007,2020-01-13,Ozone,ppbv,-2.25\n012,2020-01-13,O3,ppb,4\n"),
	with("words that only look like quantities", "station,date,country,ok,depth_unit,value\n007,2020-01-12,NO,no,m,1.5\n007,2020-01-13,NO,yes,m,-2.25\n012,2020-01-13,CO,rain,ft,4\n"),
	with("two methods for one quantity", "station,date,Parameter Code,Parameter Name,value\n007,2020-01-12,1,PM2.5 - Local Conditions,1.5\n"+
		"007,2020-01-13,2,Acceptable PM2.5 AQI & Speciation Mass,-2.25\n012,2020-01-13,3,PM2.5 (TEOM),4\n"),
}
