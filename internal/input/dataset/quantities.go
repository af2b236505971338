package dataset

import (
	"cmp"
	"strings"
)

// synonyms maps each word of a line to the line's first.
func synonyms(lines string) map[string]string {
	first := map[string]string{}
	for line := range strings.Lines(lines) {
		names := strings.Fields(line)
		for _, name := range names {
			first[name] = names[0]
		}
	}
	return first
}

// knownQuantities has a line for each quantity, with its names as fold writes them and EPA's codes.
var knownQuantities = synonyms(`
	pm1
	pm25 88101 88500 88501 88502
	pm10 81102 85101
	o3 ozone ozon ozono
	no nitricoxide nitrogenmonoxide
	no2 nitrogendioxide
	nox nitrogenoxides
	so2 sulfurdioxide sulphurdioxide
	co carbonmonoxide
	co2 carbondioxide
	ch4 methane
	nh3 ammonia
	c6h6 benzene
	tmax tx tasmax maxt maxtemp tempmax maxtemperature maximumtemperature
	tmin tn tasmin mint mintemp tempmin mintemperature minimumtemperature
	tavg tg tas tmean meantemp tempmean meantemperature
	temperature temp t2m tair airtemp airtemperature
	dewpoint dewp tdew
	prcp precip precipitation rr rain rainfall
	snow snowfall
	snwd snowdepth
	humidity hum rh rh2m rhum relhum relativehumidity
	pressure pres press airpressure
	wind ws wspd awnd windspeed
	wd wdir winddirection
	discharge flow streamflow
	stage waterlevel gageheight
	max maximum
	min minimum
	mean average avg`)

// methodWords are those by which names of particulate matter differ when only the instrument does.
var methodWords = strings.Fields(`local conditions lc stp acceptable aqi speciation mass raw data total atmospheric um
	frm fem non teom bam fdms gravimetric continuous reference equivalent hourly daily measured`)

// quantityOf returns the same text for the names and codes of one quantity, and whether that is a well-known one.
func quantityOf(text string) (quantity string, known bool) {
	name := fold(text)
	if strings.Contains(name, "pm") {
		name = without(strings.NewReplacer("0-10um", "", "(", " ", "[", " ").Replace(text), methodWords)
	}
	if quantity, known = knownQuantities[name]; known {
		return quantity, true
	}
	return name, false
}

var unitSpellings = strings.NewReplacer(
	"µ", "u", "μ", "u", "³", "3", "²", "2", "%", "percent", "°", "", "º", "", "degrees", "", "degree", "", "deg", "",
	"micrograms", "ug", "milligrams", "mg", "cubic meter", "m3", "cubic metre", "m3", " lc", "", " sc", "", "-1", "",
)

// knownUnits has a line for each unit, with its names after unitSpellings and fold.
var knownUnits = synonyms(`
	c celsius centigrade cel
	f fahrenheit
	k kelvin
	mm millimeter millimeters millimetre millimetres
	in inch inches
	ppb ppbv partsperbillion nmolmol
	ppm ppmv partspermillion umolmol
	ugm3 ugperm3
	hpa mb mbar millibar millibars hectopascal hectopascals
	ms mps meterspersecond metrespersecond
	percent pct`)

// unitOf returns the same text for the spellings of one unit.
func unitOf(text string) string {
	name := simplify(unitSpellings.Replace(strings.ToLower(text)))
	return cmp.Or(knownUnits[name], name)
}
