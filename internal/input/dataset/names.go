package dataset

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/tailfield/tailfield/config"
)

// A role is what a column means. Its text is the key under data.columns.
type role string

const (
	roleStation   role = "station"
	roleDate      role = "date"
	roleValue     role = "value"
	roleLon       role = "lon"
	roleLat       role = "lat"
	roleX         role = "x"
	roleY         role = "y"
	roleElevation role = "elevation"
	roleYear      role = "year"
	roleMonth     role = "month"
	roleDay       role = "day"
	roleDayOfYear role = "day_of_year"
	roleHour      role = "hour"
)

// usualNames lists each role's names as simplify writes them, the most trusted first.
//
//nolint:misspell // Not all are English.
var usualNames = map[role][]string{
	roleStation: strings.Fields(`stationid stationsid siteid climateid station site stn stnid staid stid stationcode sitecode
		stationnumber stationno stationnr bureauofmeteorologystationnumber airqualitystationeoicode airqualitystation samplingpoint
		numposte locationid sensorid monitorid gaugeid climateidentifier id code wmo wmoid icao location sensor monitor gauge estacion
		stationname stationsname sitename name
		stationidentifier stationsnummer stationnummer stationsnr stationabbr idstation codestation siteno sitenum sitenumber
		aqsid aqssiteid ukairid ghcnid fmisid monitoringlocationidentifier monitoringlocationid indicativo codiestacio
		cdestacao codigoestacao codigoestacion idestacion codigo estacao estação estación stazione
		stationsnamn staname locationname localsitename featureid`),
	roleDate: strings.Fields(`date datetime datelocal localdate obsdate observationdate sampledate messdatum datum yyyymmdd yyyymm aaaammjj
		fecha timestamp datetimebegin datetimelocal datetimeutc dateutc yyyyddd yyyydoy dates validtime yearmonth time timestep step period t`),
	roleValue: strings.Fields(`value values val reading measurement observation obs datavalue samplemeasurement arithmeticmean concentration
		wert waarde valeur valor`),
	roleLon: strings.Fields(`geometrylon lon longitude long lng sitelongitude stationlongitude decimallongitude londd londeg
		geolaenge laenge länge longitud elon longitudine längengrad laengengrad lengtegraad lengdegrad geolon
		xwgs84 wgs84x pituusaste długość długośćgeograficzna`),
	roleLat: strings.Fields(`geometrylat lat latitude sitelatitude stationlatitude decimallatitude latdd latdeg
		geobreite breite latitud nlat latitudine breitengrad breedtegraad breddegrad geolat
		ywgs84 wgs84y leveysaste szerokość szerokośćgeograficzna`),
	roleX: strings.Fields(`geometryx x easting east xcoord coordx utmx utme rechtswert ostwert xutm utmeasting xcoordinate coordenadax pointx`),
	roleY: strings.Fields(`geometryy y northing north ycoord coordy utmy utmn hochwert nordwert yutm utmnorthing ycoordinate coordenaday pointy`),
	roleElevation: strings.Fields(`elevation elev altitude alt elevationm elevm altitudem altm stationshoehe stationshöhe hoehe höhe alti
		stationelevation height hght hgt altitud altitudine altura elevacion elevación élévation quota cota seehöhe seehoehe
		hoogte höjd hojd høyde hoyde højde hoh moh masl amsl korkeus wysokość elv elevs ele ht geometryz zm dem`),
	roleYear:      strings.Fields(`year yr yyyy jahr jaar localyear yy aaaa année annee año ano anno år vuosi rok`),
	roleMonth:     strings.Fields(`month mon mo mm monat maand localmonth mnth mth mois mes mês mese månad måned kuukausi miesiąc`),
	roleDay:       strings.Fields(`day dy dd tag dag localday dayofmonth jour día dia giorno päivä dzień`),
	roleDayOfYear: strings.Fields(`doy dayofyear yday jday julianday`),
	roleHour:      strings.Fields(`hour hr hh stunde`),
}

// besideYear lists the names that are too short to mean anything without a column of years.
var besideYear = map[role][]string{roleMonth: {"m", "mn", "kk"}, roleDay: {"da", "d", "dom", "jj", "pv"}}

// fillers are the words that agencies put around the name of a coordinate or a height, as in VL_LATITUDE and dec_lat_va.
var fillers = strings.Fields(`vl nu va dec decimal decimals dd deg degree degrees graus grados wgs wgs84 nad83 etrs89 84 4326 gps
	station stations stn sta site monitor gauge location geo geog geogr geograph geographic geographische geografische coord coords coordinates
	n e north east m meter meters metre metres metros ft feet asl amsl masl msl nn nhn above mean sea level of in ground
	mamsl msnm snm ngf nap über ueber ü sampling measure geospatial geometry properties`)

var aboveSeaLevel = regexp.MustCompile(`(?i)a\.(m\.)?s\.l`)

// dateFillers stand around the name of a part of a date, as in OBS_YEAR.
var dateFillers = strings.Fields(`obs observation sample sampling measurement date local utc lst gmt num number`)

// fold makes names equal that differ in case, spaces or punctuation.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// cutUnit splits a name before a bracket: "ALT(m)" is "ALT" and "m".
func cutUnit(name string) (bare, unit string) {
	if i := strings.IndexAny(name, "(["); i > 0 {
		return name[:i], strings.Trim(name[i:], "()[] ")
	}
	return name, ""
}

// simplify also drops a unit in brackets: "ALT(m)" is "alt".
func simplify(name string) string {
	bare, _ := cutUnit(name)
	return fold(bare)
}

var nameWord = regexp.MustCompile(`\p{Lu}?\p{Ll}+\d*|\p{Lu}+\d*|\d+|\pL+`)

// wordsOf splits a name at punctuation and at capitals, and drops its unit.
func wordsOf(name string) []string {
	bare, _ := cutUnit(name)
	found := nameWord.FindAllString(bare[:min(len(bare), 200)], -1)
	for i, word := range found {
		found[i] = strings.ToLower(word)
	}
	return found
}

// without joins the words of a name that are not in a list.
func without(name string, list []string) string {
	return strings.Join(slices.DeleteFunc(wordsOf(name), func(word string) bool { return slices.Contains(list, word) }), "")
}

func hasWord(name string, list []string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(list, word) })
}

// isWordy reports whether a name is one of a coordinate, a height or a part of a date, with fillers.
func isWordy(name string, r role) bool {
	if r == roleYear || r == roleMonth || r == roleDay {
		return slices.Contains(usualNames[r], without(name, dateFillers))
	}
	if r != roleLon && r != roleLat && r != roleElevation {
		return false
	}
	if strings.Contains(fold(name), "aboveground") { // the height of the instrument
		return false
	}
	return slices.Contains(usualNames[r], without(aboveSeaLevel.ReplaceAllString(name, ""), fillers))
}

// namedColumn returns the name that a config gives the column of a role.
func namedColumn(c config.Columns, r role) string {
	switch r {
	case roleStation:
		return c.Station
	case roleDate:
		return c.Date
	case roleValue:
		return c.Value
	case roleLon:
		return c.Lon
	case roleLat:
		return c.Lat
	case roleX:
		return c.X
	case roleY:
		return c.Y
	case roleElevation:
		return c.Elevation
	case roleYear:
		return c.Year
	case roleMonth:
		return c.Month
	case roleDay:
		return c.Day
	}
	return ""
}

var roleOfName = func() map[string]role {
	roles := map[string]role{}
	for r, names := range usualNames {
		for _, name := range names {
			roles[name] = r
		}
	}
	return roles
}()

// knownAs returns the test for a name of one of the roles.
func knownAs(c config.Columns, roles ...role) func(string) bool {
	var named []string
	for _, r := range roles {
		for part := range strings.SplitSeq(namedColumn(c, r), "+") {
			named = append(named, fold(part))
		}
		named = append(named, fold(namedColumn(c, r)))
	}
	named = slices.DeleteFunc(named, func(name string) bool { return name == "" })
	return func(cell string) bool {
		return len(cell) < 200 && (slices.Contains(roles, roleOfName[simplify(cell)]) || slices.Contains(named, fold(cell)))
	}
}
