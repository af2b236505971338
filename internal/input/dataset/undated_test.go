package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

const survey = "station,x,y,zinc\na,0,0,1\nb,1,0,<2\nc,0,1,3\nd,1,1,4\n"

func TestATableWithoutDatesIsOneRow(t *testing.T) {
	for _, c := range []struct {
		form
		ids    string
		values []float64
	}{
		{form{"ids", files{"obs": survey}, nil}, "a b c d", []float64{1, 2, 3, 4}},
		{form{"no ids, one place twice", files{"obs": "x,y,z\n0,0,1\n1,0,2\n0,0,3\n1,1,4"}, nil}, "1 2 3 4", []float64{1, 2, 3, 4}},
		{form{"an id twice", files{"obs": survey + "a,0,0,5"}, nil}, "a a#2 b c d", []float64{1, 5, 2, 3, 4}},
		{form{"listed places", files{"st": survey, "obs": "station,value\na,1\nb,2\nc,3\nc,4"}, nil}, "a b c c#2", []float64{1, 2, 3, 4}},
		{form{"all in pairs", files{"obs": "x,y,z\n0,0,1\n0,0,2\n1,1,3\n1,1,4"}, []string{"data.columns.date=none"}}, "1 2 3 4", []float64{1, 2, 3, 4}},
		{form{"dates to ignore", files{"obs": "x,y,date,value\n0,0,2020-01-01,1\n1,1,2020-01-05,2"}, []string{"data.columns.date=none"}}, "1 2", []float64{1, 2}},
	} {
		d, err := read(t, c.files, c.keys...)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		var ids []string
		for _, s := range d.Panel.Stations {
			ids = append(ids, s.ID)
		}
		p := d.Panel
		if p.Calendar.Step != framework.Undated || len(p.Calendar.Times) != 1 || strings.Join(ids, " ") != c.ids || !slices.Equal(p.Values.Data, c.values) {
			t.Errorf("%s: got %v, %v and %v", c.name, p.Calendar, ids, p.Values.Data)
		}
	}
}

func TestWhatIsNoSnapshotIsRefused(t *testing.T) {
	for _, f := range []form{
		{"found no column of dates among station, x, y, visit", files{"obs": "station,x,y,visit,value\na,0,0,1,1\na,0,0,2,2\nb,1,1,1,3"}, nil},
		{"set data.columns.date to none", files{"obs": "id,x,y,visit,value\n1,0,0,1,1\n2,0,0,2,2\n3,1,1,1,3\n4,1,1,2,3"}, nil},
		{"found no column of dates", files{"st": survey, "obs": "station,visit,value\na,1,1\na,2,2"}, nil},
		{"found no column of dates", files{"obs": "station,value\na,1\nb,2"}, nil},
		{"one of: zinc, lead", files{"obs": "x,y,zinc,lead\n0,0,1,2"}, nil},
		{"data.from needs dates", files{"obs": survey}, []string{"data.from=2020"}},
		{"data.average needs dates", files{"obs": survey}, []string{"data.average=month"}},
	} {
		if _, err := read(t, f.files, f.keys...); !fault.IsInput(err) || !strings.Contains(err.Error(), f.name) {
			t.Errorf("got %v, want %q", err, f.name)
		}
	}
}

func TestAnImpossibleSampleIsNamedWithoutADate(t *testing.T) {
	text := "x,y,value\n0,1,54321.5\n"
	for j := range 300 {
		text += fmt.Sprintf("%d,0,0.%03d\n", j, j+1)
	}
	d, err := read(t, files{"obs": text})
	must(t, err)
	if got := fmt.Sprint(d.Modellable()); !strings.Contains(got, "reads 54321.5, while") || !strings.Contains(got, `exclude: ["1"], or missing: [54321.5]`) {
		t.Errorf("got %s", got)
	}
}
