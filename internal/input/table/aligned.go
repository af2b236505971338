package table

import (
	"slices"
	"strings"
)

// A word is a run of text between spaces, or in quotes, and where it stands in its line.
type word struct {
	text       string
	start, end int
}

func words(line string) []word {
	var found []word
	for start := 0; start < len(line) && len(found) <= maxColumns; start++ {
		if line[start] == ' ' || line[start] == '\t' {
			continue
		}
		w := word{start: start, end: len(line)}
		if length := strings.IndexAny(line[start:], " \t"); length >= 0 {
			w.end = start + length
		}
		w.text = line[start:w.end]
		if line[start] == '"' {
			if inside, rest, closed := cutQuoted(line[start:]); closed {
				w.text, w.end = strings.TrimSpace(inside), len(line)-len(rest)
			}
		}
		found, start = append(found, w), w.end-1
	}
	return found
}

func texts(found []word) []string {
	cells := make([]string, len(found))
	for i, w := range found {
		cells[i] = w.text
	}
	return cells
}

// nameColumn finds the one column whose cells may hold spaces.
func nameColumn(header []string) int {
	return slices.IndexFunc(header, func(name string) bool {
		name = strings.ToLower(name)
		return strings.Contains(name, "name") || strings.Contains(name, "naam") || name == "nom"
	})
}

// alignedRows splits lines at spaces. Extra words belong to the name. Where
// words are lacking, only their places under the header can tell which.
func (t *Table) alignedRows(headerText, body string) rows {
	if start := strings.TrimLeft(headerText, " \t"); isComment(start) {
		bare := uncomment(start)
		headerText = strings.Repeat(" ", len(headerText)-len(bare)) + bare
	}
	header, name := words(headerText), nameColumn(t.Header)
	return func(visit func(int, []string) error) error {
		line := t.headerLine
		for text := range strings.SplitSeq(body, "\n") {
			line++
			found := words(text)
			cells := texts(found)
			switch extra := len(cells) - len(t.Header); {
			case extra == 0 || len(cells) < 2 || isComment(cells[0]):
			case extra > 0 && name >= 0:
				cells = slices.Replace(cells, name, name+extra+1, strings.Join(cells[name:name+extra+1], " "))
			case extra < 0 && name >= 0 && len(cells) >= name:
				cells = append(cells, make([]string, -extra)...)
			default:
				cells = placeUnder(header, found)
				if cells == nil {
					return t.Fault(line, "it has %d cells, the header has %d, and they do not line up; write NA for a missing value, or separate the columns with commas", len(found), len(t.Header))
				}
			}
			if err := visit(line, cells); err != nil {
				return err
			}
		}
		return nil
	}
}

// placeUnder gives each word the column whose name starts or ends where it does, or returns nil.
func placeUnder(header, found []word) []string {
	cells, column := make([]string, len(header)), 0
	for _, w := range found {
		for column < len(header) && header[column].start != w.start && header[column].end != w.end {
			column++
		}
		if column == len(header) {
			return nil
		}
		cells[column] = w.text
		column++
	}
	return cells
}
