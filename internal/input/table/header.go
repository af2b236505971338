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

// findHeader returns the row that is most like a header, and how many known
// names it has. Title rows are narrower than the data, or name fewer columns.
func findHeader(sample []row, known func(string) bool) (header row, names int, found bool) {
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
	for _, r := range sample {
		if filled(r.cells) < least {
			continue
		}
		count := 0
		for _, cell := range r.cells {
			if cell != "" && known(cell) {
				count++
			}
		}
		// A header without any known name is the first full row; a comment is none without one.
		rank := []int{min(count, 3), 1, min(filled(r.cells), 2*least-2)}
		if count > 0 {
			rank[2] = filled(r.cells)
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

// setHeader adopts a row as the header, without the blanks that a trailing separator leaves.
func (t *Table) setHeader(header row) {
	cells := header.cells
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	t.Header, t.headerLine = slices.Clone(cells), header.line
}
