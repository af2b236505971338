package dataset

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A pass goes through the rows of one table of readings.
type pass struct {
	*reader
	layout *layout
	places *placeReader // nil if the table has none
	id     func(cells []string) string

	mark        table.Decimal
	flags       []flag
	labels      []labelColumn
	covariates  []beside
	factors     []factor
	wordColumns []int
	traceWords  []string
	traceCodes  []float64

	blank, traces     int
	rejected, flagged []int // by filter and by flag
}

// readTable adds the readings of one table, and the stations' places if it carries them.
func (r *reader) readTable(l *layout, places *placeReader, id func([]string) string) error {
	t := l.table
	mark, err := r.decimal(l)
	if err != nil {
		return err
	}
	p := &pass{reader: r, layout: l, places: places, id: id, mark: mark, labels: r.labelsOf(l), wordColumns: l.wordColumns()}
	if l.shape == long && (!l.undated || places == nil) {
		p.covariates = r.besideColumns(t, l.columns, namedCovariates(r.config))
	}
	if l.shape != wide {
		p.factors = r.factorsOf(t)
	}
	if r.data.Flagged != "keep" {
		p.flags = l.findFlags(t.Head(headRows))
	}
	p.rejected, p.flagged = make([]int, len(l.keep)), make([]int, len(p.flags))
	p.findTraces()
	before := len(r.readings.value)
	err = t.Each(p.readRow)
	if l.shape == long && len(r.readings.value) > before {
		r.valueColumns = append(r.valueColumns, valueColumn{t.Name, t.Header[l.values[0]]})
	}
	p.report()
	return err
}

func (p *pass) readRow(line int, cells []string) error {
	l, t := p.layout, p.layout.table
	if i := slices.IndexFunc(l.keep, func(f filter) bool { return !f.passes(cells) }); i >= 0 {
		p.rejected[i]++
		return nil
	}
	id, date, added := p.id(cells), "", false
	if l.shape != byDate {
		date = l.date(cells)
	}
	p.readLevels(p.factors, t, line, id, cells)
	if err := p.readBeside(p.covariates, t, line, id, date, cells); err != nil {
		return err
	}
	for _, c := range l.values {
		switch l.shape {
		case wide:
			id = t.Header[c]
		case byDate:
			date = t.Header[c]
		}
		value, side, ok := p.number(cells[c])
		switch {
		case ok && !p.isFlagged(cells):
			if err := p.readings.add(t, line, id, date, value, side); err != nil {
				return err
			}
			if !p.excluded[id] {
				p.readLabels(line, id, cells)
			}
			added = true
			continue
		case ok:
		case table.IsBlank(cells[c]) || hasFolded(p.data.Missing, cells[c]) || p.excluded[id]:
			p.blank++
		default:
			return notANumber(t, line, c, cells[c], p.mark)
		}
		if !p.readings.silent[id] && id != "" && date != "" {
			p.readings.silent[strings.Clone(id)] = true
		}
	}
	if p.places != nil && added {
		return p.places.read(line, id, cells)
	}
	return nil
}

func (p *pass) readLabels(line int, id string, cells []string) {
	for i := range p.labels {
		c := &p.labels[i]
		c.match(id, cells[c.index])
		if c.kind != ofNothing && cells[c.index] != c.last {
			c.last = cells[c.index]
			c.add(c.last, func() string { return p.layout.table.Place(line) })
		}
	}
	p.sample(p.layout, p.wordColumns, cells)
}

// number reads a cell, and a trace as 0. A limit that the config lists as a trace or as missing is no limit.
func (p *pass) number(cell string) (value, side float64, ok bool) {
	value, side, ok = p.mark.ParseReading(cell)
	isWord := !ok || side != 0
	if !isWord && slices.Contains(p.traceCodes, value) || isWord && hasFolded(p.traceWords, cell) {
		p.traces++
		return 0, 0, true
	}
	return value, side, ok && (side == 0 || !hasFolded(p.data.Missing, cell))
}

func (p *pass) isFlagged(cells []string) bool {
	for i, f := range p.flags {
		if f.failed(cells[f.column]) {
			p.flagged[i]++
			return true
		}
	}
	return false
}

// findTraces lists what stands for an amount too small to measure, unless the config says otherwise.
func (p *pass) findTraces() {
	usual := []string{"T", "Tr", "trace", "Ip"} // Ip is AEMET's inapreciable.
	if p.layout.shape == long && marksTraceByMinusOne(p.layout) {
		usual = append(usual, "-1")
	}
	usual = slices.DeleteFunc(usual, func(word string) bool {
		return hasFolded(p.data.Missing, word) || word == "-1" && slices.Contains(p.data.NotMissing, -1)
	})
	for _, word := range append(usual, p.data.Trace...) {
		if v, ok := table.Point.Parse(word); ok {
			p.traceCodes = append(p.traceCodes, v)
		} else {
			p.traceWords = append(p.traceWords, word)
		}
	}
}

// As in "RH : Daily precipitation amount (in 0.1 mm) (-1 for <0.05 mm)".
var traceLegend = regexp.MustCompile(`^(\w+)\s*[:=].*-1\s*(?:voor|for|=|means)\s*(?:<|less|trace)`)

// marksTraceByMinusOne knows KNMI's rain and sunshine by their legend, or without one by their columns.
func marksTraceByMinusOne(l *layout) bool {
	name := l.table.Header[l.values[0]]
	for _, r := range l.table.Above() {
		if m := traceLegend.FindStringSubmatch(strings.Join(r.Cells, " ")); m != nil && strings.EqualFold(m[1], name) {
			return true
		}
	}
	has := func(column string) bool { return findColumn(l.table.Header, column) != nil }
	return has("STN") && has("YYYYMMDD") && hasFolded([]string{"RH", "RHX", "SQ"}, name)
}

func (p *pass) report() {
	l, t := p.layout, p.layout.table
	for _, note := range l.notes {
		p.log.note("%s", note)
	}
	for _, c := range l.remarks {
		p.log.note("the column %q holds words and names no station, so it is passed over", t.Header[c])
	}
	if p.traces > 0 {
		p.log.note("a trace, too small to measure, is read as 0; data.missing can name its mark instead")
	}
	p.log.omit(p.blank, "value", "blank or marked as missing")
	for i, f := range p.flags {
		p.log.omit(p.flagged[i], "value", fmt.Sprintf("flagged in %s as having failed a quality check (data.flagged)", t.Header[f.column]))
	}
	for i, f := range l.keep {
		p.log.omit(p.rejected[i], "row", fmt.Sprintf("%s is not %s (data.keep)", f.name, words.List(f.values, 5)))
	}
	p.log.skipped(t)
}

func hasFolded(list []string, cell string) bool {
	return slices.ContainsFunc(list, func(word string) bool { return strings.EqualFold(word, cell) })
}

func (r *reader) decimal(l *layout) (table.Decimal, error) {
	switch r.data.Decimal {
	case "point":
		return table.Point, nil
	case "comma":
		return table.Comma, nil
	}
	mark, unclear := l.table.Decimal(l.values)
	if unclear != "" && r.earlier != nil && r.earlier.Form.Comma {
		return table.Comma, nil
	}
	if unclear != "" {
		return 0, fault.Input("%s: the comma in %q may mark decimals or thousands, and no other reading settles it; set data.decimal to comma or point", l.table.Name, unclear)
	}
	if mark == table.Comma {
		l.table.Format += ", decimal commas"
		r.form.Comma = true
	}
	return mark, nil
}

func notANumber(t *table.Table, line, column int, cell string, mark table.Decimal) error {
	if isNumber(cell) {
		return t.Fault(line, "%q in column %q does not have the decimal mark %q of the other readings; write them all one way", cell, t.Header[column], string(mark))
	}
	if strings.ContainsAny(cell, "<≤") || hasFolded([]string{"BDL", "LOD", "LOQ"}, cell) {
		return t.Fault(line, "%.60q in column %q seems to lie under a limit, but does not give it as a number; write it like <0.5, since listing it in data.missing would bias the fit", cell, t.Header[column])
	}
	return t.Fault(line, "%.60q in column %q is not a number; correct it, or list it in data.missing if it stands for no reading, or in data.trace if for nearly 0", cell, t.Header[column])
}
