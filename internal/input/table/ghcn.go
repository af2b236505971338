package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// GHCN-Daily's files have fixed columns and no header.
var (
	// A line of a .dly file has the id, the month, the element, and for each of 31 days a value and three flags.
	dlyLine = regexp.MustCompile(`^[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d*]{3}([ \d-]{4}\d...){2}`)
	// A line of ghcnd-stations.txt starts with the id, the latitude, the longitude and the elevation.
	ghcnStationLine = regexp.MustCompile(`^([A-Z]{2}[\w-]{9}) ([ \d-]{3}\.\d{4}) ([ \d-]{4}\.\d{4}) ([ \d-]{4}\.\d)(?: |$)`)
)

const (
	dlyID, dlyMonth, dlyElement = 11, 17, 21 // where each ends
	dlyValue, dlyDay, dlyDays   = 5, 8, 31
	dlyWidth                    = dlyElement + dlyDays*dlyDay
)

// parseDly gives a row per day, and for each element the two columns that Climate Data Online exports.
func parseDly(name, text string) (*Table, error) {
	const mostElements = 500
	t := &Table{Name: name, Format: "GHCN-Daily, in its own units, such as tenths of °C or mm", unit: "line", Header: []string{"STATION", "DATE"}}
	lines := strings.Split(text, "\n")
	columns := map[string]int{}
	for i, line := range lines {
		if strings.TrimSpace(line) == "" {
			continue
		}
		// An editor may have cut the last flags off with the spaces at the end.
		if !dlyLine.MatchString(line) || len(line) < dlyWidth-dlyDay+dlyValue || len(columns) > mostElements {
			return nil, t.Fault(i+1, "it is not a whole line of a .dly file, which has %d characters; download the file again", dlyWidth)
		}
		lines[i] += strings.Repeat(" ", max(0, dlyWidth-len(line)))
		if element := line[dlyMonth:dlyElement]; columns[element] == 0 {
			columns[element] = len(t.Header)
			t.Header = append(t.Header, element, element+"_ATTRIBUTES")
		}
	}
	t.rows = func(visit func(int, []string) error) error {
		for start, end := 0, 0; start < len(lines); start = end {
			end = endOfMonth(lines, start)
			for day := range dlyDays {
				cells := dlyRow(lines[start:end], day, columns)
				if err := visit(start+1, cells); err != nil {
					return err
				}
			}
		}
		return nil
	}
	return t, nil
}

// endOfMonth returns the line after those that give one station's month, each element once.
func endOfMonth(lines []string, start int) int {
	end := start + 1
	for ; end < len(lines) && min(len(lines[start]), len(lines[end])) >= dlyWidth; end++ {
		again := func(line string) bool { return line[:dlyElement] == lines[end][:dlyElement] }
		if lines[end][:dlyMonth] != lines[start][:dlyMonth] || slices.ContainsFunc(lines[start:end], again) {
			break
		}
	}
	return end
}

// dlyRow returns nil for a day without any value, such as 30 February.
func dlyRow(month []string, day int, columns map[string]int) (cells []string) {
	for _, line := range month {
		if strings.TrimSpace(line) == "" {
			continue
		}
		field := line[dlyElement+day*dlyDay:][:dlyDay]
		value, flags := strings.TrimSpace(field[:dlyValue]), field[dlyValue:]
		if value == "-9999" {
			continue
		}
		if cells == nil {
			cells = make([]string, 2+2*len(columns))
			cells[0] = line[:dlyID]
			cells[1] = line[dlyID:dlyID+4] + "-" + line[dlyID+4:dlyMonth] + "-" + strconv.Itoa(101 + day)[1:]
		}
		c := columns[line[dlyMonth:dlyElement]]
		cells[c] = value
		cells[c+1] = strings.ReplaceAll(flags[:1]+","+flags[1:2]+","+flags[2:], " ", "")
	}
	return cells
}

func parseGHCNStations(name, text string) *Table {
	t := &Table{Name: name, Format: "GHCN-Daily's list of stations", unit: "line", Header: []string{"ID", "LATITUDE", "LONGITUDE", "ELEVATION"}}
	t.rows = func(visit func(int, []string) error) error {
		line := 0
		for text := range strings.SplitSeq(text, "\n") {
			line++
			cells := strings.Fields(text)
			if len(cells) > 0 && len(cells) < len(t.Header) {
				return t.Fault(line, "it lacks the id, latitude, longitude and elevation of the lines above it; download the file again")
			}
			cells = cells[:min(len(cells), len(t.Header))]
			if len(cells) > 0 && cells[3] == "-999.9" {
				cells[3] = ""
			}
			if err := visit(line, cells); err != nil {
				return err
			}
		}
		return nil
	}
	return t
}
