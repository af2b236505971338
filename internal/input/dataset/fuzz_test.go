package dataset

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/table"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

// FuzzRead takes two files of readings and a list of stations to a panel, in memory.
func FuzzRead(f *testing.F) {
	for _, form := range slices.Concat(textForms(), agencyForms, dateForms, idForms, headingForms, codeForms) {
		f.Add(form.files["obs"]+form.files["obs1"], form.files["obs2"], form.files["st"], "")
	}
	for _, text := range limitForms {
		f.Add(text, "", stations, "")
	}
	f.Add(twice("kind", "a", "b", 8), "", stations, "value")
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, first, second, stations, value string) {
		contents := files{"a_007": first, "b_012": second, "st": stations}
		open := func(path string, opts table.Options) (*table.Table, error) {
			return table.Parse(path, []byte(contents[path]), opts)
		}
		var cfg config.Config
		cfg.Data.Columns.Value = value
		if stations != "" {
			cfg.Data.Stations = "st"
		}
		paths := []string{"a_007", "b_012"}
		if second == "" {
			paths = paths[:1]
		}
		d, err := readFrom(cfg, paths, open)
		if err == nil {
			_, err = json.Marshal(d.Summary) // It refuses NaN.
			must(t, err)
			for _, s := range d.Panel.Stations {
				if s.ID == "" || math.IsNaN(s.Position[0]+s.Position[1]+s.Position[2]) {
					t.Fatalf("station %+v", s)
				}
			}
			err = d.Modellable()
		}
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not marked as the user's: %v", err)
		}
	})
}

func FuzzHoldout(f *testing.F) {
	f.Add([]byte("station\r\n\"007\",\r\n# and\r\n12\r\n"))
	f.Add([]byte("\xff\xfeK\x001\x00\n\x00"))
	ids := []string{"007", "012", "K1"}
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, raw []byte) {
		held, err := newReader(config.Config{}, &Dataset{}).parseHoldout("f", raw, ids)
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("not marked as the user's: %v", err)
		}
		if slices.ContainsFunc(held, func(j int) bool { return j < 0 || j >= len(ids) }) {
			t.Fatalf("held out %v", held)
		}
	})
}
