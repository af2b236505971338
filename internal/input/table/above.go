package table

import (
	"slices"
	"strings"
)

// A Row is some cells, and the line that they stand on.
type Row struct {
	Line  int
	Cells []string
}

// Above returns the rows above the header, without the marks of comments.
func (t *Table) Above() []Row {
	if t.preamble == "" {
		return t.above
	}
	var rows []Row
	for i, line := range strings.Split(t.preamble, "\n") {
		cells := []string{strings.TrimSpace(uncomment(strings.TrimSpace(line)))}
		if t.separator != ' ' {
			cells = splitLine(cells[0], t.separator)
		}
		if filled(cells) > 0 {
			rows = append(rows, Row{i + 1, cells})
		}
	}
	return rows
}

// Embedded returns the table that stands in the comments above the header, as KNMI's stations do, if there is one.
func (t *Table) Embedded(known func(string) bool) (*Table, bool) {
	lines := strings.Split(t.preamble, "\n")
	for i, line := range lines {
		lines[i] = uncomment(strings.TrimSpace(line))
	}
	for i, line := range lines {
		header := texts(words(line))
		if names := slices.DeleteFunc(slices.Clone(header), func(s string) bool { return !known(s) }); len(names) < 3 || 2*len(names) < len(header) {
			continue
		}
		end := i + 1
		for ; end < len(lines); end++ {
			cells := texts(words(lines[end]))
			if len(cells) < 3 || !startsAsNumber(cells[1]) || !startsAsNumber(cells[2]) {
				break
			}
			lines[end] = strings.Replace(lines[end], cells[0], strings.TrimSuffix(cells[0], ":")+" ", 1)
		}
		if end > i+1 {
			inner := &Table{Name: t.Name, Header: header, Format: "a table in the comments", unit: "line", headerLine: i + 1}
			inner.rows = inner.alignedRows(line, strings.Join(lines[i+1:end], "\n"))
			return inner, true
		}
	}
	return nil, false
}
