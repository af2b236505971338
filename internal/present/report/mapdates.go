package report

import (
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

func (in *Input) snapshot() bool { return dataset.IsSnapshot(in.All) }

// rowOf returns the row of readings of a mapped date. A period has none.
func (in *Input) rowOf(date string) (row int, ok bool) {
	if in.Map.Statistic != "" || in.snapshot() {
		return 0, in.Map.Statistic == ""
	}
	time, err := in.All.Calendar.Step.Parse(date)
	row, ok = in.All.Calendar.Row(time)
	return row, ok && err == nil
}

func (in *Input) defaultDates() bool {
	return len(in.Config.Map.Dates) == 0 && in.Map.Statistic == "" && !in.snapshot()
}

// dateLabels adds to each default date why it was chosen.
func (in *Input) dateLabels(dates []string) []string {
	labels := slices.Clone(dates)
	if !in.defaultDates() {
		return labels
	}
	reasons := map[string][]string{}
	for _, reason := range []string{"lowest", "highest", "latest"} {
		if rows, err := dataset.RowsInOrder(in.All, []string{reason}); err == nil {
			date := in.All.Calendar.Label(rows[0])
			reasons[date] = append(reasons[date], reason)
		}
	}
	for i, date := range dates {
		labels[i] = strings.TrimSuffix(date+" · "+words.Join(reasons[date], "and"), " · ")
	}
	return labels
}

// openingDate is the first of those on which the fewest stations read the record's least value. So rain opens on a wet day.
func (in *Input) openingDate(dates []string) int {
	dry := make([]int, len(dates))
	for i, date := range dates {
		if row, ok := in.rowOf(date); ok {
			for _, v := range in.All.Values.Row(row) {
				if v == in.Data.Min {
					dry[i]++
				}
			}
		}
	}
	return slices.Index(dry, slices.Min(dry))
}
