package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tailfield/tailfield/internal/base/words"
)

func printWarnings(w io.Writer, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
}

func printJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

// cell writes a number that may be absent, with so many decimals.
func cell(v *float64, decimals int) string {
	if v == nil {
		return ""
	}
	return words.Hyphen(words.Fixed(*v, decimals))
}

// scoreCell writes a score that may be absent, whose size depends on the data's units.
func scoreCell(v *float64) string {
	if v == nil {
		return ""
	}
	return words.Hyphen(words.Significant(*v, 4))
}

// printTable aligns rows under their header, the first few columns to the left
// and the rest to the right. It leaves out the columns that hold nothing.
func printTable(w io.Writer, rows [][]string, left int) {
	lines := make([]string, len(rows))
	for j := range rows[0] {
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[j] != "" }) {
			continue
		}
		width := 0
		for _, row := range rows {
			width = max(width, utf8.RuneCountInString(row[j]))
		}
		if j < left {
			width = -width
		}
		for i, row := range rows {
			lines[i] += fmt.Sprintf("%*s  ", width, row[j])
		}
	}
	for _, line := range lines {
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
}
