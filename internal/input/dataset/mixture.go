package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
)

// The names of columns that say what a row measures, once the words around them are dropped.
var (
	quantityNames = strings.Fields(`parameter param parm variable var element elem datatype pollutant component species measurand
		quantity metric analyte characteristic determinand observedproperty statistic stat
		messgröße messgroesse messgrösse komponente schadstoff kenngröße grootheid polluant paramètre parametre grandeur
		contaminante magnitud parámetro parametro parâmetro poluente inquinante`)
	unitNames = strings.Fields(`unit units uom einheit masseinheit maßeinheit eenheid unité unite unidad unidades unidade unità enhet`)
	codeWords = strings.Fields(`code cd id no nr`)
	// Around a name, as in "AQS Parameter Description" and "Units of Measure".
	nameWords = append(strings.Fields(`name desc description label long short aqs air of measure measurement result value
		nom du de mesure medida di misura`), codeWords...)
)

// A label is a column that says what its rows measure, with each value that the kept readings have there.
type label struct {
	column string
	isUnit bool
	values []labelValue
}

type labelValue struct{ text, meaning, place string }

// A labelColumn is where one table has a label.
type labelColumn struct {
	*label
	index int
	last  string
}

// labelsOf returns a table's labels. Where it names the quantity in words, the codes beside them are passed over.
func (r *reader) labelsOf(l *layout) []labelColumn {
	value := ""
	if l.shape == long {
		value = simplify(l.table.Header[l.values[0]])
	}
	var named, coded []labelColumn
	hasNames := false
	for c, header := range l.table.Header {
		name := without(header, nameWords)
		isUnit := slices.Contains(unitNames, strings.TrimPrefix(name, value)) || slices.Contains(unitNames, name)
		if l.uses(c) || slices.Contains(l.values, c) || !isUnit && !slices.Contains(quantityNames, name) {
			continue
		}
		if isUnit && hasWord(header, []string{"id", "no", "nr"}) { // the number of an instrument
			continue
		}
		column := labelColumn{label: r.label(header, isUnit), index: c}
		if !isUnit && hasWord(header, codeWords) && !strings.HasPrefix(name, "stat") {
			coded = append(coded, column)
			continue
		}
		named, hasNames = append(named, column), hasNames || !isUnit && !strings.HasPrefix(name, "stat")
	}
	if hasNames {
		return named
	}
	return append(named, coded...)
}

func (r *reader) label(column string, isUnit bool) *label {
	if i := slices.IndexFunc(r.labels, func(known *label) bool { return fold(known.column) == fold(column) }); i >= 0 {
		return r.labels[i]
	}
	r.labels = append(r.labels, &label{column: column, isUnit: isUnit})
	return r.labels[len(r.labels)-1]
}

func (b *label) add(text string, place func() string) {
	const mostValues = 50
	if text == "" || len(b.values) == mostValues || slices.ContainsFunc(b.values, func(v labelValue) bool { return strings.EqualFold(v.text, text) }) {
		return
	}
	meaning := quantityOf(text)
	if b.isUnit {
		meaning = unitOf(text)
	}
	b.values = append(b.values, labelValue{strings.Clone(text), meaning, place()})
}

// methodWords are those by which names of particulate matter differ when only the instrument does.
var methodWords = strings.Fields(`local conditions lc stp acceptable aqi speciation mass raw data total atmospheric um
	frm fem non teom bam fdms gravimetric continuous reference equivalent hourly daily measured`)

// aqsCodes are EPA's several codes for one quantity.
var aqsCodes = map[string]string{"88101": "pm25", "88500": "pm25", "88501": "pm25", "88502": "pm25", "81102": "pm10", "85101": "pm10"}

// quantityOf returns the same text for the names and codes of one quantity.
func quantityOf(text string) string {
	if quantity, ok := aqsCodes[text]; ok {
		return quantity
	}
	if strings.Contains(fold(text), "pm") {
		return without(strings.NewReplacer("0-10um", "", "(", " ", "[", " ").Replace(text), methodWords)
	}
	return fold(text)
}

var unitSpellings = strings.NewReplacer(
	"µ", "u", "μ", "u", "³", "3", "²", "2", "%", "percent", "°", "", "º", "", "degrees", "", "degree", "", "deg", "",
	"micrograms", "ug", "milligrams", "mg", "cubic meter", "m3", "cubic metre", "m3", "celsius", "c", "centigrade", "c",
	"fahrenheit", "f", "parts per billion", "ppb", "parts per million", "ppm", " lc", "", " sc", "", "-1", "",
)

// unitOf returns the same text for the spellings of one unit.
func unitOf(text string) string { return simplify(unitSpellings.Replace(strings.ToLower(text))) }

// refuseMixture refuses readings of different quantities or in different units, unless data.keep asks for them all.
func (r *reader) refuseMixture() error {
	// The quantity comes first: selecting one often settles the unit too.
	for _, units := range []bool{false, true} {
		for _, b := range r.labels {
			if b.isUnit != units || len(b.values) < 2 {
				continue
			}
			var texts []string
			for _, v := range b.values {
				texts = append(texts, strconv.Quote(v.text))
			}
			other := slices.IndexFunc(b.values, func(v labelValue) bool { return v.meaning != b.values[0].meaning })
			if other >= 0 && !r.keepsBy(b.column) {
				return mixed(b.values[other].place, b.column, map[bool]string{false: "quantities", true: "units"}[units], texts)
			}
			if other >= 0 || !units {
				r.log.warn("the rows with %s in %q are used together as one quantity; to use one alone, add under data: %s",
					words.List(texts, 4), b.column, keepLine(b.column, texts[0]))
			}
		}
	}
	if err := r.refuseMixedFiles(); err != nil {
		return err
	}
	return r.refuseUnlikeRepeats()
}

func (r *reader) keepsBy(column string) bool {
	return slices.ContainsFunc(sortedKeys(r.data.Keep), func(name string) bool { return findColumn([]string{column}, name) != nil })
}

func keepLine(column, quoted string) string {
	if strings.Trim(strings.ToLower(column), "abcdefghijklmnopqrstuvwxyz_") != "" {
		column = strconv.Quote(column)
	}
	return fmt.Sprintf("keep: {%s: [%s]}", column, quoted)
}

func mixed(place, column, what string, quoted []string) error {
	return fault.Input("%s: the column %q shows readings of different %s (%s), which cannot be modelled together; choose one under data, as with %s. If they are the same, list them all there",
		place, column, what, words.List(quoted, 8), keepLine(column, quoted[0]))
}

// A valueColumn is the name that one file gives its readings.
type valueColumn struct{ file, name string }

// refuseMixedFiles compares the names and units that the files' headers give the readings.
func (r *reader) refuseMixedFiles() error {
	var withUnit valueColumn
	for _, v := range r.valueColumns {
		_, unit := cutUnit(v.name)
		_, firstUnit := cutUnit(withUnit.name)
		switch {
		case unit == "":
		case firstUnit == "":
			withUnit = v
		case unitOf(unit) != unitOf(firstUnit):
			return fault.Input("%s has its readings in %q, but %s in %q, and different units cannot be modelled together; convert them, or leave one kind of file out of data.observations",
				v.file, v.name, withUnit.file, withUnit.name)
		}
		if first := r.valueColumns[0]; simplify(v.name) != simplify(first.name) {
			r.log.warn("the files call their readings both %q and %q; check that these are one quantity", first.name, v.name)
		}
	}
	return nil
}
