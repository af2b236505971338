package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tailfield/tailfield/framework"
)

// A Decimal is the mark before a number's fraction.
type Decimal byte

// The decimal marks.
const (
	Point Decimal = '.'
	Comma Decimal = ','
)

// Thousands are grouped by the other mark, a space or an apostrophe.
var grouped = map[Decimal]*regexp.Regexp{
	Point: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([, '’\x{a0}\x{202f}]\d{3})+(\.\d*)?$`),
	Comma: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}]\d{3})+(,\d*)?$`),
}

// Parse reads a finite number that is written with this mark.
func (d Decimal) Parse(cell string) (float64, bool) {
	plain := cell
	if d == Comma {
		if plain = strings.Replace(cell, ",", ".", 1); strings.Contains(cell, ".") {
			plain = ""
		}
	}
	if v, err := strconv.ParseFloat(plain, 64); err == nil {
		return v, !math.IsNaN(v) && !math.IsInf(v, 0) && !strings.ContainsAny(cell, "xX_")
	}
	for _, minus := range []string{"−", "–"} {
		if rest, ok := strings.CutPrefix(cell, minus); ok {
			return d.Parse("-" + rest)
		}
	}
	if !grouped[d].MatchString(cell) {
		return 0, false
	}
	v, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		switch {
		case r == rune(d):
			return '.'
		case r == '-' || r >= '0' && r <= '9':
			return r
		}
		return -1
	}, cell), 64)
	return v, err == nil
}

// ParseReading is Parse for a cell that may hold a limit, such as <0.5. The side is negative for <, positive for >, and otherwise 0.
func (d Decimal) ParseReading(cell string) (value, side float64, ok bool) {
	if value, ok = d.Parse(cell); ok || cell == "" {
		return value, 0, ok
	}
	sign, size := utf8.DecodeRuneInString(cell)
	switch sign {
	case '<', '≤', '＜':
		side = framework.Below
	case '>', '≥', '＞':
		side = framework.Above
	default:
		return 0, 0, false
	}
	value, ok = d.Parse(strings.TrimSpace(strings.TrimPrefix(cell[size:], "=")))
	return value, side, ok
}

// Decimal finds the mark of some columns from their first number that reads only
// one way, or else from the other columns. If 1,234 is left open, it returns that cell as unclear.
func (t *Table) Decimal(columns []int) (mark Decimal, unclear string) {
	mark, open := t.findMark(columns)
	if mark == 0 && open != "" {
		all := make([]int, len(t.Header))
		for c := range all {
			all[c] = c
		}
		mark, _ = t.findMark(all)
	}
	switch {
	case mark != 0:
		return mark, ""
	case !strings.Contains(open, ","):
		return Point, ""
	case t.separator == ';': // Semicolons are what a decimal comma makes a spreadsheet write.
		return Comma, ""
	}
	return Point, open
}

// findMark returns no mark if no number settles it, and then a number that reads both ways, if there is one.
func (t *Table) findMark(columns []int) (mark Decimal, open string) {
	_ = t.Each(func(_ int, cells []string) error { // The pass that reads the numbers reports any fault.
		for _, c := range columns {
			if !strings.ContainsAny(cells[c], ".,") {
				continue
			}
			_, _, point := Point.ParseReading(cells[c])
			_, _, comma := Comma.ParseReading(cells[c])
			switch {
			case point && !comma:
				mark = Point
				return ErrEnough
			case comma && !point:
				mark = Comma
				return ErrEnough
			case comma && !strings.Contains(open, ","):
				open = cells[c]
			}
		}
		return nil
	})
	return mark, open
}

var blanks = map[string]bool{
	"": true, "na": true, "n/a": true, "n.a.": true, "<na>": true, "nan": true, "-nan": true, "null": true, "none": true, "nil": true,
	"missing": true, "m": true, "mm": true, "nd": true, "n/d": true, "n.d.": true, "nodata": true, "no data": true, "unknown": true,
	"k.a.": true, "?": true, `\n`: true, NoResult: true,
}

// A spreadsheet's errors differ by language: #N/A, #DIV/0!, #BEZUG!, #¡REF!, #NAME?, Err:502, and #### for a narrow column.
var spreadsheetError = regexp.MustCompile(`^(#[¡¿]?\pL[\pL/_. ]*(/0)?[!?]?|#+|(Err|Fehler|Erro|Fout): ?\d{3})$`)

// IsBlank reports whether a cell is empty, NA or one of its kin, a spreadsheet's error, or a run of dashes, dots, stars or slashes.
func IsBlank(cell string) bool {
	if cell != "" && cell[0] >= '0' && cell[0] <= '9' {
		return false
	}
	return strings.Trim(cell, "-–—.*/") == "" || blanks[strings.ToLower(cell)] || spreadsheetError.MatchString(cell)
}
