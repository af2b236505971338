package table

import (
	"slices"
	"strings"
)

// A header is looked for among this many rows that are not comments.
const sampleRows = 120

// A row is one of the first of a file. A comment has lost its mark.
type row struct {
	line    int
	cells   []string
	comment bool
}

func uncomment(text string) string { return strings.TrimLeft(text, "#%/") }

// header returns the header of the options, if a row is as wide, and otherwise that of the sample.
func (o Options) header(sample []row) (header row, names int, found bool) {
	if o.Header == nil {
		return findHeader(sample, o.Known)
	}
	fits := func(r row) bool { return !r.comment && len(r.cells) >= len(o.Header) }
	return row{cells: o.Header}, 0, slices.ContainsFunc(sample, fits)
}

// findHeader returns the header, and how many known names it has. A block that describes
// the station may have more of those, and is told by what stands between it and the data.
func findHeader(sample []row, known func(string) bool) (header row, names int, found bool) {
	header, names, found = likeliestHeader(sample, sample, known)
	body, lastColumn := findBody(sample)
	start := 1 + slices.IndexFunc(sample[:body], func(r row) bool { return r.line == header.line })
	if start == 0 {
		return header, names, found
	}
	overruled := len(header.cells) <= lastColumn || filled(header.cells[lastColumn:]) == 0
	for i := start; i < body; i++ {
		if !sample[i].comment && !isUnits(sample[i].cells) && i+1 < body {
			start, overruled = i+1, true
		}
	}
	if !overruled {
		return header, names, found
	}
	if lower, count, ok := likeliestHeader(sample[start:body], sample[body:], known); ok && len(lower.cells) > lastColumn {
		return lower, count, true
	}
	return header, names, found
}

// findBody returns the first of three rows that have numbers where the last rows
// of the sample all have them, and the last such column. It returns 0 if there are none.
func findBody(sample []row) (start, lastColumn int) {
	const run, judged = 3, 10
	var plain []int
	for i, r := range sample {
		if !r.comment && filled(r.cells) >= 2 {
			plain = append(plain, i)
		}
	}
	if len(plain) <= run {
		return 0, 0
	}
	last := plain[len(plain)-min(judged, max(run, len(plain)/3)):]
	var numeric []int
	for c := range sample[last[0]].cells {
		if !slices.ContainsFunc(last, func(i int) bool { return c >= len(sample[i].cells) || !startsAsNumber(sample[i].cells[c]) }) {
			numeric = append(numeric, c)
		}
	}
	if numeric == nil {
		return 0, 0
	}
	fitting := 0
	for k, i := range plain {
		fitting++
		if !hasNumbers(sample[i].cells, numeric) {
			fitting = 0
		}
		if fitting == run {
			return plain[k+1-run], numeric[len(numeric)-1]
		}
	}
	return 0, 0
}

// hasNumbers reports whether a row has a number in one of some columns, and a word in none.
func hasNumbers(cells []string, columns []int) bool {
	some := false
	for _, c := range columns {
		switch {
		case c >= len(cells) || IsBlank(cells[c]):
		case startsAsNumber(cells[c]):
			some = true
		default:
			return false
		}
	}
	return some
}

// likeliestHeader returns the candidate that is most like a header, and how many known
// names it has. Title rows are narrower than the data, or name fewer columns.
func likeliestHeader(candidates, sample []row, known func(string) bool) (header row, names int, found bool) {
	var fills []int
	for _, r := range sample {
		if !r.comment && filled(r.cells) >= 2 {
			fills = append(fills, filled(r.cells))
		}
	}
	slices.Sort(fills)
	least := 1
	if len(fills) > 0 {
		least = max(2, (fills[len(fills)/2]+1)/2)
	}
	best := []int{0}
	for _, r := range candidates {
		if filled(r.cells) < least {
			continue
		}
		count := countNames(r.cells, known)
		// A header without any known name is the first full row; a comment is none without one.
		rank := []int{min(count, 3), 1, min(filled(r.cells), 2*least-2)}
		if count > 0 {
			rank[2] = filled(r.cells)
		}
		if isRemark(r.cells) {
			count, rank[0], rank[1] = 0, 0, 0
		}
		if r.comment {
			rank[1] = 0
			if count == 0 || len(fills) > 0 && len(r.cells) < fills[len(fills)/2] {
				continue
			}
		}
		if slices.Compare(rank, best) > 0 && !slices.Equal(r.cells, header.cells) {
			header, names, found, best = r, count, true, rank
		}
	}
	return header, names, found
}

// countNames passes over single letters among numbers, which are flags.
func countNames(cells []string, known func(string) bool) (count int) {
	hasNumber := !isUnits(cells)
	for c, cell := range cells {
		if cell != "" && known(cell) && (len(cell) > 1 || c == 0 || !hasNumber) {
			count++
		}
	}
	return count
}

// isRemark reports whether a row reads "name: value".
func isRemark(cells []string) bool {
	endsInColon := func(cell string) bool { return strings.HasSuffix(cell, ":") }
	colon := slices.IndexFunc(cells[:min(len(cells), 3)], endsInColon)
	return colon >= 0 && colon+1 < len(cells) && cells[colon+1] != "" && !endsInColon(cells[colon+1])
}

// setHeader adopts a row as the header, without the blanks that a trailing separator leaves.
func (t *Table) setHeader(header row) {
	cells := header.cells
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	t.Header, t.headerLine = slices.Clone(cells), header.line
}

// Headless reports whether the header is just the first row of data: it has numbers wherever the next row has.
func (t *Table) Headless(known func(string) bool) bool {
	head := t.Head(1)
	if t.headerLine == 0 || len(head) == 0 || isUnits(t.Header) || countNames(t.Header, known) > 0 {
		return false
	}
	for c, cell := range head[0] {
		if startsAsNumber(cell) && !startsAsNumber(t.Header[c]) && (c == 0 || !IsBlank(t.Header[c])) {
			return false
		}
	}
	return true
}
