package dataset

import (
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/input/table"
)

// A flag is a column in which an agency marks the readings that failed its own checks.
type flag struct {
	column int
	failed func(cell string) bool
}

// ghcnFailures are GHCN's quality flags. Each names a check that was failed, and a sound reading has none.
const ghcnFailures = "DGIKLMNORSTWXZ"

func failsGHCN(cell string) bool { return len(cell) == 1 && strings.Contains(ghcnFailures, cell) }

var (
	flagNames     = strings.Fields(`flag flags quality qualityflag qualitycode qc qcflag qflag status validity valid`)
	ghcnFlagNames = strings.Fields(`qflag qcflag qualityflag flq`)
	failureWords  = strings.Fields(`bad invalid fail failed rejected erroneous`)
)

// findFlags returns the flags of a long table's readings. A column that data.keep names is left to it.
func (l *layout) findFlags(head [][]string) (flags []flag) {
	if l.shape != long || len(head) == 0 {
		return nil
	}
	value := simplify(l.table.Header[l.values[0]])
	for _, c := range l.otherColumns(func(int) bool { return true }) {
		// TMAX_QFLAG and qflag_tmax are the qflag of TMAX, and TMIN_QFLAG is not.
		name := fold(l.table.Header[c])
		own := strings.TrimSuffix(strings.TrimPrefix(name, value), value)
		if failed := l.failureTest(own, own != name, c, head); failed != nil {
			flags = append(flags, flag{c, failed})
		}
	}
	return flags
}

func (l *layout) failureTest(name string, ofValue bool, column int, head [][]string) func(string) bool {
	switch {
	case name == "attributes":
		step, _ := stepOf(l.date(head[0]))
		return func(cell string) bool { return failsGHCN(qualityAttribute(cell, step == "month")) }
	case slices.Contains(ghcnFlagNames, name) && l.hasGHCNFlags(column, head):
		return failsGHCN
	case name == "qualitycode" && ofValue && l.hasBeside("measurementcode"): // NOAA's hourly data: 2 and 6 are suspect, 3 and 7 erroneous.
		return func(cell string) bool { return len(cell) == 1 && strings.Contains("2367", cell) }
	case name == "q" && ofValue && findColumn(l.table.Header, "souid") != nil: // ECA&D: 1 is suspect, and 9 missing.
		return func(cell string) bool { return cell == "1" || cell == "9" }
	case slices.Contains(flagNames, name):
		return func(cell string) bool {
			notValid := name == "validity" && (cell == "-1" || cell == "-99") // the EEA's codes
			return notValid || slices.ContainsFunc(failureWords, func(word string) bool { return strings.EqualFold(word, cell) })
		}
	}
	return nil
}

// qualityAttribute picks the quality flag from NOAA's attributes: measurement, quality, source and time. Those of a month start with the days that it lacks.
func qualityAttribute(cell string, monthly bool) string {
	commas := strings.Count(cell, ",")
	if commas < 2 || monthly && commas != 3 {
		return ""
	}
	_, cell, _ = strings.Cut(cell, ",")
	if monthly {
		_, cell, _ = strings.Cut(cell, ",")
	}
	cell, _, _ = strings.Cut(cell, ",")
	return strings.TrimSpace(cell)
}

// hasGHCNFlags tells GHCN's quality flags from those in which G is good: they come with flags for the source, or are mostly blank.
func (l *layout) hasGHCNFlags(column int, head [][]string) bool {
	if l.hasBeside("sflag", "sourceflag", "flso") {
		return true
	}
	flagged := 0
	for _, cells := range head {
		if !table.IsBlank(cells[column]) {
			flagged++
		}
	}
	return 2*flagged < len(head)
}

// hasBeside reports whether the folded name of some column holds one of the parts.
func (l *layout) hasBeside(parts ...string) bool {
	return slices.ContainsFunc(l.table.Header, func(name string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(fold(name), part) })
	})
}
