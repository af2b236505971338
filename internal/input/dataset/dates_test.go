package dataset

import (
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

// readColumn reads dates that are separated by bars, and writes them back in ISO form.
func readColumn(column, order string) (string, error) {
	texts := strings.Split(column, "|")
	moments, _, err := dateColumn{texts, make([]string, len(texts))}.read(order)
	var labels []string
	for _, m := range moments {
		labels = append(labels, m.step.Format(m.time))
	}
	return strings.Join(labels, "|"), err
}

var spellings = map[string]string{
	"2003-02-01|2003/2/1|20030201|2003.02.01|1 Feb 2003|Saturday, February 1st, 2003|01-FEB-03|1. Februar 2003|01feb2003": "2003-02-01",
	"2003-02-01T23:30:00-08:00|2003-02-01 24:00|2003-02-01 07:00:00.000 UTC|2003020123|2003020123:50|2003-02-01T07":       "2003-02-01",
	"01.02.2003|1.2.03":                       "2003-02-01",
	"1044057600|1044057600000":                "2003-02-01",
	"2003-02|200302|Feb 2003|02/2003|2003M02": "2003-02",
	"01/01/1960|1/1/60 3:00 PM":               "1960-01-01",
	"17|17.0":                                 "17",
}

func TestUsualSpellingsOfADate(t *testing.T) {
	for column, want := range spellings {
		got, err := readColumn(column, "")
		if want = strings.Repeat("|"+want, strings.Count(column, "|")+1)[1:]; got != want || err != nil {
			t.Errorf("%s: got %s, %v", column, got, err)
		}
	}
}

func TestTheWholeColumnDecidesTheOrder(t *testing.T) {
	for _, c := range []struct{ column, order, want string }{
		{"01/02/2003|13/02/2003", "", "2003-02-01|2003-02-13"},
		{"01/02/2003|01/13/2003", "", "2003-01-02|2003-01-13"},
		{"01/02/2003", "mdy", "2003-01-02"},
		{"13022003|14022003", "", "2003-02-13|2003-02-14"},
		{"1985|1986", "", "1985|1986"},
		{"01/02/2003|01/03/2003", "", "set data.date_order to dmy or mdy"},
		{"20-01-05|20-01-06", "", "set data.date_order to dmy or ymd"},
		{"13/02/2003|02/13/2003", "", `"02/13/2003" is not a date`},
		{"20030227|20030228|20030229", "", `"20030229" is not a date`},
		{"2003-02|2003-02-01", "", "in one step"},
	} {
		if got, err := readColumn(c.column, c.order); got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %s, %v; want %s", c.column, got, err, c.want)
		}
	}
}

func FuzzDates(f *testing.F) {
	for column := range spellings {
		f.Add(column)
	}
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, column string) {
		iso, err := readColumn(column, "")
		if err != nil || !strings.Contains(iso[1:], "-") || strings.Contains(iso, "|-") {
			return
		}
		if again, err := readColumn(iso, ""); again != iso {
			t.Fatalf("%q became %q, and that became %q, %v", column, iso, again, err)
		}
	})
}
