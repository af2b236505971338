package sheet

import (
	"fmt"
	"strings"
	"testing"
)

func TestALargeTableIsCutIntoPartsThatKeepEveryCell(t *testing.T) {
	table := Table{Keys: 1, Rows: make([][]any, 100)}
	for j := range 12 {
		table.Columns = append(table.Columns, Column{Title: "Heading"})
		for i := range table.Rows {
			table.Rows[i] = append(table.Rows[i], fmt.Sprintf("(%d,%d)", i, j))
		}
	}
	text := string(table.LaTeX())
	for _, row := range table.Rows {
		for j, cell := range row {
			if n := strings.Count(text, cell.(string)); (j == 0 && n < 2) || (j > 0 && n != 1) {
				t.Fatalf("%s is printed %d times", cell, n)
			}
		}
	}
}
