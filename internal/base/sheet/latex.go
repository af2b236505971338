package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/base/words"
)

// A [ or a * at the start of a row would be read as an argument of the \\ before it.
var latexMarks = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-{}", "`", `\textasciigrave{}`,
)

// latexText breaks a text into lines of at most so many letters, after a space or an underscore if it can.
func latexText(text string, letters int) string {
	var lines []string
	rest := []rune(oneLine(text))
	for len(rest) > letters {
		end := letters
		for i, r := range rest[:letters] {
			if r == ' ' || r == '_' {
				end = i + 1
			}
		}
		lines, rest = append(lines, string(rest[:end])), rest[end:]
	}
	return latexMarks.Replace(strings.Join(append(lines, string(rest)), "\n"))
}

func latexNumber(number string) string {
	number = words.Hyphen(number)
	if mantissa, exponent, ok := strings.Cut(number, "e"); ok {
		number = mantissa + `\cdot10^{` + strings.NewReplacer("+0", "", "+", "", "-0", "-").Replace(exponent) + "}"
	}
	return "$" + number + "$"
}

// What the text block of LaTeX's article class holds in small type: a width in points, and rows.
const pageWidth, pageRows = 345, 45

// LaTeX writes a tabular that needs no package. One that a page cannot hold is set smaller, and cut into several.
func (t Table) LaTeX() []byte {
	lines, numeric := t.inLaTeX()
	widths := columnWidths(lines)
	parts := t.columnParts(widths, pageWidth)
	if floats.Sum(widths) <= pageWidth*0.8 && height(lines) <= pageRows*2/3 { // it fits in type of full size
		return tabular(lines, parts[0], numeric)
	}
	out := []byte("\\begingroup\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
	for _, columns := range parts {
		for _, rows := range pages(lines[1:]) {
			out = fmt.Appendf(out, "\\noindent\n%s\\par\\medskip\n", tabular(slices.Concat(lines[:1], rows), columns, numeric))
		}
	}
	return append(out, "\\endgroup\n"...)
}

// inLaTeX typesets the table, with its texts broken as little as lets the keys and any one column share a page.
func (t Table) inLaTeX() (lines [][]string, numeric []bool) {
	for letters := 80; letters >= 8; letters -= 4 {
		lines, numeric = t.typeset(notation{func(text string) string { return latexText(text, letters) }, latexNumber, func(c Column) string {
			if c.Maths != "" {
				return "$" + c.Maths + "$"
			}
			return latexMarks.Replace(c.Title)
		}})
		widths := append(columnWidths(lines), 0)
		if keys := min(t.Keys, len(widths)-1); floats.Sum(widths[:keys])+slices.Max(widths[keys:]) <= pageWidth {
			break
		}
	}
	return lines, numeric
}

// height counts the lines of type that some rows take.
func height(rows [][]string) (total int) {
	for _, row := range rows {
		breaks := 0
		for _, cell := range row {
			breaks = max(breaks, strings.Count(cell, "\n"))
		}
		total += 1 + breaks
	}
	return total
}

func pages(rows [][]string) (all [][][]string) {
	for len(rows) > 0 {
		n := 1
		for n < len(rows) && height(rows[:n+1]) <= pageRows {
			n++
		}
		all, rows = append(all, rows[:n]), rows[n:]
	}
	return all
}

var wideLetters = regexp.MustCompile(`[\p{Lu}mw%&#@]`)

var latexSyntax = regexp.MustCompile(`\\[A-Za-z]+|[\\${}^]`)

// columnWidths estimates them in points, in small type and with the space between.
func columnWidths(lines [][]string) []float64 {
	const letter, between = 4.4, 8
	widths := make([]float64, len(lines[0]))
	for _, line := range lines {
		for j, cell := range line {
			for text := range strings.SplitSeq(cell, "\n") {
				shown := latexSyntax.ReplaceAllString(text, "")
				letters := float64(len([]rune(shown))+strings.Count(text, `\text`)) + 0.7*float64(len(wideLetters.FindAllString(shown, -1)))
				widths[j] = max(widths[j], letter*letters+between)
			}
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
			if cells[k] = line[j]; strings.Contains(line[j], "\n") {
				cells[k] = `\begin{tabular}[t]{@{}l@{}}` + strings.ReplaceAll(line[j], "\n", `\\`) + `\end{tabular}`
			}
		}
		if out = fmt.Appendf(out, "%s \\\\\n", strings.Join(cells, " & ")); i == 0 {
			out = append(out, "\\hline\n"...)
		}
	}
	return append(out, "\\hline\n\\end{tabular}\n"...)
}
