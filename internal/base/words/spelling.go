// Package words puts numbers and lists into messages, and finds the name that a user probably meant.
package words

import (
	"fmt"
	"strings"
)

// longest bounds the work on a word that is plainly not a name.
const longest = 200

// Nearest returns the choice that takes the fewest edits to reach, and whether it is near enough to be a slip.
func Nearest(word string, choices []string) (nearest string, near bool) {
	typed := letters(word)
	fewest := 2 * longest
	for _, choice := range choices {
		if edits := distance(typed, letters(choice)); edits < fewest {
			nearest, fewest = choice, edits
		}
	}
	return nearest, fewest <= max(1, (len(typed)+1)/3)
}

// Hint returns ` (did you mean "x"?)` if a choice is near the word, and otherwise nothing.
func Hint(word string, choices []string) string {
	if nearest, near := Nearest(word, choices); near {
		return fmt.Sprintf(" (did you mean %q?)", nearest)
	}
	return ""
}

func letters(word string) []rune {
	runes := []rune(strings.ToLower(word))
	return runes[:min(len(runes), longest)]
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, above, row = above, row, older
		row[0] = i + 1
		for j := range b {
			replace := above[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
