package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// The names of columns that say what a row measures, once the words around them are dropped.
var (
	quantityNames = strings.Fields(`parameter param parm variable var element elem datatype pollutant component species measurand
		substance gas indicator phenomenon measure valuetype formula stoff quantity metric analyte characteristic determinand observedproperty statistic stat
		messgröße messgroesse messgrösse komponente schadstoff kenngröße grootheid polluant paramètre parametre grandeur
		contaminante magnitud parámetro parametro parâmetro poluente inquinante`)
	unitNames = strings.Fields(`unit units uom einheit masseinheit maßeinheit eenheid unité unite unidad unidades unidade unità enhet`)
	codeWords = strings.Fields(`code cd id no nr codi codigo código`)
	// As in "Concentration unit". That of a depth or a duration is not the readings'.
	unitSubjects = slices.Concat(quantityNames, usualNames[roleValue], []string{"conc", "data", "reported", "reporting"})
	// Around a name, as in "AQS Parameter Description" and "Units of Measure".
	nameWords = append(strings.Fields(`name desc description label long short aqs air of measure measurement result value
		nom du de mesure medida di misura`), codeWords...)
)

// A label is a column that says what its rows measure, with each value that the kept readings have there.
type label struct {
	column string
	kind   labelKind
	values []labelValue
	// owners has the station of each value, and texts the value of each station. Both are nil once those do not match one to one.
	owners, texts map[string]string
}

// A labelKind is what a column's name shows it to hold.
type labelKind string

const (
	ofQuantities labelKind = "quantities"
	ofUnits      labelKind = "units"
	// A column of another name holds quantities if each of its values is a well-known one, and otherwise ofNothing.
	ofUnknown labelKind = "unknown"
	ofNothing labelKind = "nothing"
)

func (k labelKind) holds() labelKind {
	if k == ofUnknown {
		return ofQuantities
	}
	return k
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
	var named, coded []labelColumn
	hasNames := false
	for c, header := range l.table.Header {
		if l.uses(c) || slices.Contains(l.values, c) {
			continue
		}
		name := without(header, nameWords)
		isStatistic := strings.HasPrefix(name, "stat")
		switch {
		case l.isUnitOfValues(header):
			named = append(named, labelColumn{label: r.label(header, ofUnits), index: c})
		case !slices.Contains(quantityNames, name) && !slices.Contains(quantityNames, fold(header)):
			if !hasWord(header, qualifiers) { // CO is a state too, and NO a country.
				named = append(named, labelColumn{label: r.label(header, ofUnknown), index: c})
			}
		case hasWord(header, codeWords) && !isStatistic:
			coded = append(coded, labelColumn{label: r.label(header, ofQuantities), index: c})
		default:
			named, hasNames = append(named, labelColumn{label: r.label(header, ofQuantities), index: c}), hasNames || !isStatistic
		}
	}
	if hasNames {
		return named
	}
	return append(named, coded...)
}

// isUnitOfValues reports whether a column gives units, and not those of another column or the number of an instrument.
func (l *layout) isUnitOfValues(header string) bool {
	if hasWord(header, []string{"id", "no", "nr"}) {
		return false
	}
	name, value := without(header, nameWords), ""
	if l.shape == long {
		value = simplify(l.table.Header[l.values[0]])
	}
	if slices.Contains(unitNames, name) || slices.Contains(unitNames, strings.TrimPrefix(name, value)) {
		return true
	}
	subject := without(header, slices.Concat(nameWords, unitNames))
	return hasWord(header, unitNames) && (subject == value || slices.Contains(unitSubjects, subject))
}

func (r *reader) label(column string, kind labelKind) *label {
	name := fold(column)
	if r.labels[name] == nil {
		r.labels[name] = &label{column: column, kind: kind}
		if without(column, nameWords) == "stat" { // for station, or for statistic
			r.labels[name].owners, r.labels[name].texts = map[string]string{}, map[string]string{}
		}
	}
	return r.labels[name]
}

// match notes that a station has a value.
func (b *label) match(id, text string) {
	if b.owners == nil || b.texts[id] == text {
		return
	}
	if _, known := quantityOf(text); known || b.texts[id] != "" || b.owners[text] != "" {
		b.owners, b.texts = nil, nil
		return
	}
	id, text = strings.Clone(id), strings.Clone(text)
	b.owners[text], b.texts[id] = id, text
}

// namesStations reports whether each of many stations has a value of its own, as under STAT_NAME.
func (b *label) namesStations() bool {
	const fewestStations = 5
	return len(b.owners) >= fewestStations
}

// lacksUnit is true of NA and its kin, less those that are units. Among quantities NA may be sodium.
func lacksUnit(text string) bool {
	return table.IsBlank(text) && !hasFolded([]string{"m", "mm", "none", "-", "–"}, text)
}

func isFraction(text string) bool {
	v, ok := table.Point.Parse(text)
	return ok && v != math.Trunc(v)
}

func (b *label) add(text string, place func() string) {
	const mostValues = 50
	if text == "" || b.kind == ofUnits && lacksUnit(text) {
		return
	}
	if len(b.values) == mostValues || slices.ContainsFunc(b.values, func(v labelValue) bool { return strings.EqualFold(v.text, text) }) {
		return
	}
	meaning, known := quantityOf(text)
	switch {
	case b.kind == ofUnits:
		meaning = unitOf(text)
	case b.kind == ofUnknown && (!known || isWhole(text)), fold(b.column) == "var" && isFraction(text): // a variance
		b.kind, b.values = ofNothing, nil
		return
	}
	b.values = append(b.values, labelValue{strings.Clone(text), meaning, place()})
}

// refuseMixture refuses readings of different quantities or in different units, unless data.keep asks for them all.
func (r *reader) refuseMixture() error {
	// The quantity comes first: selecting one often settles the unit too.
	for _, kind := range []labelKind{ofQuantities, ofUnknown, ofUnits} {
		for _, name := range sortedKeys(r.labels) {
			b := r.labels[name]
			if b.kind != kind || len(b.values) < 2 || b.namesStations() {
				continue
			}
			var texts []string
			for _, v := range b.values {
				texts = append(texts, strconv.Quote(v.text))
			}
			other := slices.IndexFunc(b.values, func(v labelValue) bool { return v.meaning != b.values[0].meaning })
			if other >= 0 && !r.keepsBy(b.column) {
				return mixed(b.values[other].place, b.column, string(kind.holds()), texts)
			}
			if other >= 0 || kind != ofUnits {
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
		case unit == "" || isWhole(unit): // as in "Temp (2001)"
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
