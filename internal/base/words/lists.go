package words

import (
	"fmt"
	"strings"
)

// List joins the first few names, and counts the rest.
func List(names []string, few int) string {
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}

// Join writes all the names, as in "a, b or c".
func Join(names []string, conjunction string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
}

// On writes " on 2001-01-31", and nothing for a sample without a date.
func On(date string) string {
	if date == "" {
		return ""
	}
	return " on " + date
}
