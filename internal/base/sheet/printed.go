package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A Table has cells that are strings, or float64 in the columns that have a Format. A missing number is NaN.
type Table struct {
	Columns []Column
	Rows    [][]any
	// Keys is the number of columns that name a row. Each part of a table that is cut repeats them.
	Keys int
}

// A Column is headed by its Key in CSV, which has all the digits, and by its Title in print.
type Column struct {
	Key, Title string
	// Maths, if set, is the title in LaTeX's math mode.
	Maths string
	// Format writes a number for print, and nothing for a missing one.
	Format func(float64) string
	// Bracketed prints the column in brackets after the one before it. Two in a row are a range.
	Bracketed bool
}

// CSV writes every column.
func (t Table) CSV() []byte {
	var s Sheet
	for _, c := range t.Columns {
		s.Text(c.Key)
	}
	s.End()
	for _, row := range t.Rows {
		for j, cell := range row {
			if t.Columns[j].Format == nil {
				s.Text(cell.(string))
			} else {
				s.Exact(cell.(float64))
			}
		}
		s.End()
	}
	return s.Bytes()
}

// A notation is the way that a language writes text, numbers and a column's title.
type notation struct {
	text, number func(string) string
	title        func(Column) string
}

// typeset returns the heading and the rows, without the columns that hold nothing, and says which columns are numbers.
func (t Table) typeset(n notation) (lines [][]string, numeric []bool) {
	lines = make([][]string, 1+len(t.Rows))
	for j, c := range t.Columns {
		cells := make([]string, len(t.Rows))
		for i, row := range t.Rows {
			if c.Format == nil {
				cells[i] = n.text(row[j].(string))
			} else if text := c.Format(row[j].(float64)); text != "" {
				cells[i] = n.number(text)
			}
		}
		if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			continue
		}
		if !c.Bracketed {
			numeric = append(numeric, c.Format != nil)
		}
		for i, cell := range slices.Insert(cells, 0, n.title(c)) {
			switch last := len(lines[i]) - 1; {
			case !c.Bracketed:
				lines[i] = append(lines[i], cell)
			case cell == "":
			case t.Columns[j-1].Bracketed:
				lines[i][last] = strings.TrimSuffix(lines[i][last], ")") + " to " + cell + ")"
			default:
				lines[i][last] += " (" + cell + ")"
			}
		}
	}
	return lines, numeric
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

var markdownMarks = regexp.MustCompile("[\\\\`*_\\[\\]<>|&~$!#@:]")

func markdownText(text string) string { return markdownMarks.ReplaceAllString(oneLine(text), `\$0`) }

// Markdown writes a pipe table.
func (t Table) Markdown() []byte {
	lines, numeric := t.typeset(notation{markdownText, markdownText, func(c Column) string { return c.Title }})
	rule := make([]string, len(numeric))
	for j := range rule {
		if rule[j] = "---"; numeric[j] {
			rule[j] = "--:"
		}
	}
	var out []byte
	for _, line := range slices.Insert(lines, 1, rule) {
		out = fmt.Appendf(out, "| %s |\n", strings.Join(line, " | "))
	}
	return out
}
