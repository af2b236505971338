package table

import (
	"cmp"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/sheet"
)

// The separators, in the order of trust: a comma may also be a decimal mark, and a space part of a name.
var separators = []struct {
	mark byte
	name string
}{{'\t', "tabs"}, {';', "semicolons"}, {'|', "bars"}, {',', "commas"}, {' ', "spaces"}}

// A layout is one way to read a text, and how well its first lines fit that way.
type layout struct {
	separator int // an index of separators
	header    row
	names     int // known names in the header
	fitting   int // rows that are as wide as the header
}

func parseText(name, text string, opts Options) (*Table, error) {
	lines := firstLines(text)
	var best *layout
	for i := range separators {
		if l := tryLayout(lines, i, opts); l != nil && (best == nil || l.beats(best)) {
			best = l
		}
	}
	if best == nil && opts.Header != nil {
		return nil, fault.Input("%s has no row of %d cells, as the header in the config has; name every column there", name, len(opts.Header))
	}
	if best == nil {
		return nil, fault.Input("%s: found no header with two or more columns; separate them with commas, semicolons, tabs or spaces", name)
	}
	separator := separators[best.separator]
	if len(best.header.cells) > maxColumns {
		return nil, fault.Input("%s has over %d columns, which is the limit; write it with a row per reading", name, maxColumns)
	}
	t := &Table{Name: name, Format: separator.name, unit: "line", separator: separator.mark, commented: true}
	t.setHeader(best.header)
	start := 0
	for range t.headerLine - 1 {
		start += strings.IndexByte(text[start:], '\n') + 1
	}
	t.preamble = text[:start]
	headerText, body, _ := strings.Cut(text[start:], "\n")
	if t.headerLine == 0 { // The header is not in the file.
		headerText, body = "", text
	}
	if separator.mark == ' ' {
		t.rows = t.alignedRows(headerText, body)
	} else {
		t.rows = t.delimitedRows(body, separator.mark)
	}
	return t, nil
}

// firstLines returns the start of a text as rows of one cell.
func firstLines(text string) []row {
	const mostLines, mostBytes = 50_000, 4 << 20
	var sample []row
	number, plain, size := 0, 0, 0
	for line := range strings.SplitSeq(text, "\n") {
		if number++; plain == sampleRows || number > mostLines || size > mostBytes {
			break
		}
		size += len(line)
		r := row{line: number, cells: []string{line[:min(len(line), mostBytes)]}}
		switch start := strings.TrimLeft(r.cells[0], " \t"); {
		case strings.Trim(start, " \t,;|\"") == "":
			continue
		case isComment(start):
			r.cells[0], r.comment = uncomment(start), true
		default:
			plain++
		}
		sample = append(sample, r)
	}
	return sample
}

func tryLayout(lines []row, separator int, opts Options) *layout {
	mark := separators[separator].mark
	sample := make([]row, len(lines))
	for i, r := range lines {
		sample[i] = r
		sample[i].cells = splitLine(r.cells[0], mark)
	}
	header, names, found := opts.header(sample)
	if !found || len(header.cells) < 2 {
		return nil
	}
	l := &layout{separator: separator, header: header, names: names}
	for _, r := range sample {
		extra := len(r.cells) - len(header.cells)
		fits := extra == 0 || extra > 0 && (filled(r.cells[len(header.cells):]) == 0 || mark == ' ' && nameColumn(header.cells) >= 0)
		if r.line > header.line && !r.comment && fits {
			l.fitting++
		}
	}
	return l
}

func splitLine(line string, mark byte) []string {
	if mark == ' ' {
		return texts(words(line))
	}
	cells, _, _ := splitRecord(nil, line, mark)
	return cells
}

// beats reports whether a layout is plainly better than a more trusted one.
func (l *layout) beats(trusted *layout) bool {
	if order := cmp.Compare(min(l.fitting, 1), min(trusted.fitting, 1)); order != 0 {
		return order > 0 && l.names >= trusted.names || order < 0 && l.names > trusted.names+1
	}
	if l.names != trusted.names {
		return l.names > trusted.names && 2*l.fitting > trusted.fitting
	}
	return l.fitting > 2*trusted.fitting
}

func (t *Table) delimitedRows(body string, mark byte) rows {
	return func(visit func(int, []string) error) error {
		var cells []string
		for line, rest := t.headerLine+1, body; rest != ""; {
			var closed bool
			record := rest
			if isComment(rest) { // A quote in a comment opens nothing.
				var comment string
				comment, rest, _ = strings.Cut(rest, "\n")
				if cells = cells[:0]; strings.TrimSpace(uncomment(comment)) != "" {
					cells = append(cells, comment)
				}
			} else if cells, rest, closed = splitRecord(cells[:0], rest, mark); !closed {
				return t.Fault(line, `a quote opens here and does not close at the end of its cell; close it, or write it as ""`)
			}
			if err := visit(line, cells); err != nil {
				return err
			}
			line += strings.Count(record[:len(record)-len(rest)], "\n")
		}
		return nil
	}
}

// splitRecord appends the cells of the first record, and returns the text after it. Unlike
// encoding/csv it allows padding around quotes, and does not copy the text.
func splitRecord(cells []string, text string, mark byte) (_ []string, rest string, closed bool) {
	for len(cells) <= maxColumns {
		text = strings.TrimLeft(text, " ")
		if strings.HasPrefix(text, `="`) { // A spreadsheet's way to keep leading zeros.
			text = text[1:]
		}
		quoted, isQuoted := "", strings.HasPrefix(text, `"`)
		if isQuoted {
			if quoted, text, closed = cutQuoted(text); !closed {
				return append(cells, quoted), "", false
			}
		}
		end := 0
		for end < len(text) && text[end] != mark && text[end] != '\n' {
			end++
		}
		cell := strings.TrimSpace(text[:end])
		if isQuoted {
			if cell != "" && strings.Contains(quoted, "\n") {
				return cells, "", false // A stray quote has swallowed the lines up to the next one.
			}
			cell = strings.TrimSpace(quoted) + cell
		}
		cells = append(cells, sheet.Unescape(cell))
		if end == len(text) || text[end] == '\n' {
			return cells, text[min(end+1, len(text)):], true
		}
		text = text[end+1:]
	}
	_, rest, _ = strings.Cut(text, "\n")
	return cells, rest, true
}

// cutQuoted splits a text that starts with a quote after the quote that closes it.
func cutQuoted(text string) (inside, rest string, closed bool) {
	for end := 1; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return text[1:], "", false
		}
		if end += next + 1; end == len(text) || text[end] != '"' {
			return strings.ReplaceAll(text[1:end-1], `""`, `"`), text[end:], true
		}
	}
}
