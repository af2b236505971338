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

// A [ or a * at the start of a row would be read as an argument of the \\ before it.
var latexMarks = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-{}", "`", `\textasciigrave{}`,
)

func latexText(text string) string { return latexMarks.Replace(oneLine(text)) }

func latexNumber(number string) string {
	number = strings.ReplaceAll(number, "−", "-")
	if mantissa, exponent, ok := strings.Cut(number, "e"); ok {
		number = mantissa + `\cdot10^{` + strings.NewReplacer("+0", "", "+", "", "-0", "-").Replace(exponent) + "}"
	}
	return "$" + number + "$"
}

// What the text block of LaTeX's article class holds in small type: a width in points, and rows.
const pageWidth, pageRows = 345, 45

// LaTeX writes a tabular that needs no package. One that a page cannot hold is set smaller, and cut into several.
func (t Table) LaTeX() []byte {
	lines, numeric := t.typeset(notation{latexText, latexNumber, func(c Column) string {
		if c.Maths != "" {
			return "$" + c.Maths + "$"
		}
		return latexText(c.Title)
	}})
	widths := columnWidths(lines)
	parts := t.columnParts(widths, pageWidth)
	if len(t.columnParts(widths, pageWidth*0.8)) == 1 && len(lines) <= pageRows*2/3 { // it fits in type of full size
		return tabular(lines, parts[0], numeric)
	}
	out := []byte("\\begingroup\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
	for _, columns := range parts {
		for rows := range slices.Chunk(lines[1:], pageRows) {
			out = fmt.Appendf(out, "\\noindent\n%s\\par\\medskip\n", tabular(slices.Concat(lines[:1], rows), columns, numeric))
		}
	}
	return append(out, "\\endgroup\n"...)
}

var latexSyntax = regexp.MustCompile(`\\[A-Za-z]+|[\\${}^]`)

// columnWidths estimates them in points, in small type and with the space between.
func columnWidths(lines [][]string) []float64 {
	const letter, between = 4.4, 8
	widths := make([]float64, len(lines[0]))
	for _, line := range lines {
		for j, cell := range line {
			letters := len([]rune(latexSyntax.ReplaceAllString(cell, ""))) + strings.Count(cell, `\text`)
			widths[j] = max(widths[j], letter*float64(letters)+between)
		}
	}
	return widths
}

// columnParts deals the columns to parts that are each within a width, as far as one column beside the keys is.
func (t Table) columnParts(widths []float64, most float64) (parts [][]int) {
	var part []int
	for j, width := range widths {
		for _, k := range part {
			width += widths[k]
		}
		if width > most && len(part) > t.Keys {
			parts, part = append(parts, part), slices.Clone(part[:t.Keys])
		}
		part = append(part, j)
	}
	return append(parts, part)
}

func tabular(lines [][]string, columns []int, numeric []bool) []byte {
	alignment, cells := make([]byte, len(columns)), make([]string, len(columns))
	for k, j := range columns {
		if alignment[k] = 'l'; numeric[j] {
			alignment[k] = 'r'
		}
	}
	out := fmt.Appendf(nil, "\\begin{tabular}{%s}\n\\hline\n", alignment)
	for i, line := range lines {
		for k, j := range columns {
			cells[k] = line[j]
		}
		if out = fmt.Appendf(out, "%s \\\\\n", strings.Join(cells, " & ")); i == 0 {
			out = append(out, "\\hline\n"...)
		}
	}
	return append(out, "\\hline\n\\end{tabular}\n"...)
}
