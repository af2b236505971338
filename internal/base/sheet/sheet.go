// Package sheet writes tables: CSV for programs, and Markdown and LaTeX for print.
// In all of them users' text stays text, and a missing number is an empty cell.
package sheet

import (
	"io"
	"math"
	"strconv"
	"strings"
)

// A Sheet collects rows. Its methods add one cell each, and chain.
type Sheet struct {
	text    []byte
	started bool
}

// New returns an empty sheet with room for about that many cells. The zero Sheet is ready too.
func New(cells int) *Sheet { return &Sheet{text: make([]byte, 0, 11*cells)} }

func (s *Sheet) next() {
	if s.started {
		s.text = append(s.text, ',')
	}
	s.started = true
}

// Text adds cells of text. One that a spreadsheet would run as a formula gets a leading apostrophe.
func (s *Sheet) Text(cells ...string) *Sheet {
	for _, cell := range cells {
		s.next()
		if isFormula(cell) {
			cell = "'" + cell
		}
		if strings.ContainsAny(cell, ",\"\r\n") || looksLikeComment(cell) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		s.text = append(s.text, cell...)
	}
	return s
}

// Unescape takes off the apostrophe that Text puts before a formula.
func Unescape(cell string) string {
	if cell != "" && cell[0] == '\'' && isFormula(cell) {
		return cell[1:]
	}
	return cell
}

func looksLikeComment(cell string) bool {
	return cell != "" && (cell[0] == '#' || cell[0] == '%' || strings.HasPrefix(cell, "//"))
}

// isFormula looks past apostrophes, so that a cell which has one of its own keeps it through Unescape.
func isFormula(cell string) bool {
	cell = strings.TrimLeft(cell, "'")
	if cell == "" || !strings.ContainsRune("=+-@\t\r", rune(cell[0])) {
		return false
	}
	_, err := strconv.ParseFloat(cell, 64)
	return err != nil
}

// Number adds a number with seven significant digits.
func (s *Sheet) Number(v float64) *Sheet { return s.number(v, 7) }

// Numbers is Number for several cells.
func (s *Sheet) Numbers(values []float64) *Sheet {
	for _, v := range values {
		s.Number(v)
	}
	return s
}

// Bool adds true or false.
func (s *Sheet) Bool(v bool) *Sheet { return s.Text(strconv.FormatBool(v)) }

// Exact adds a number with all the digits that reading it back needs.
func (s *Sheet) Exact(v float64) *Sheet { return s.number(v, -1) }

func (s *Sheet) number(v float64, digits int) *Sheet {
	s.next()
	if !math.IsNaN(v) && !math.IsInf(v, 0) {
		s.text = strconv.AppendFloat(s.text, v, 'g', digits, 64)
	}
	return s
}

// Int adds a whole number.
func (s *Sheet) Int(v int) *Sheet {
	s.next()
	s.text = strconv.AppendInt(s.text, int64(v), 10)
	return s
}

// End ends the row.
func (s *Sheet) End() {
	s.text, s.started = append(s.text, '\n'), false
}

// Bytes returns the rows collected so far.
func (s *Sheet) Bytes() []byte { return s.text }

// Flush writes the rows collected so far, and forgets them.
func (s *Sheet) Flush(w io.Writer) error {
	_, err := w.Write(s.text)
	s.text = s.text[:0]
	return err
}

// FlushIfFull is Flush once there is enough to be worth a write.
func (s *Sheet) FlushIfFull(w io.Writer) error {
	if len(s.text) < 1<<16 {
		return nil
	}
	return s.Flush(w)
}
