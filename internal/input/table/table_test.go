package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

var usual = Options{Known: func(cell string) bool { return slices.Contains([]string{"id", "date", "name"}, cell) }}

// flatten writes a table with bars between cells and slashes between rows.
func flatten(contents string) (string, error) {
	t, err := Parse("t", []byte(contents), usual)
	if err != nil {
		return "", err
	}
	lines := []string{strings.Join(t.Header, "|")}
	err = t.Each(func(_ int, cells []string) error {
		lines = append(lines, strings.Join(cells, "|"))
		return nil
	})
	return strings.Join(lines, "/"), err
}

var readable = map[string]string{
	"id,v\n \"a, \"\"b\"\"\" , 1\n":                       `id|v/a, "b"|1`,
	"id,v\n\"two\nlines\",1":                              "id|v/two\nlines|1",
	"id,v\n=\"007\",1":                                    "id|v/007|1",
	"sep=;\nid;v\na;1,5\nb;2,5":                           "id|v/a|1,5/b|2,5",
	"Title, with a comma\n\nid,v,w\n,°C,mm\na,1,2\n,,":    "id|v|w/a|1|2",
	"# id,v\n# it's \"odd\n1,2\n# \"note\nid,v\n3,4":      "id|v/1|2/3|4",
	"id\tv\tw\n1\t\t3":                                    "id|v|w/1||3",
	"id v\n1 2,5\n2 3,5":                                  "id|v/1|2,5/2|3,5",
	"id    v    w\n 1         3\n 2  2.5":                 "id|v|w/1||3/2|2.5|",
	"id h name land\n-- - ---- ----\n1 5 Bad Ems, Ort RP": "id|h|name|land/1|5|Bad Ems, Ort|RP",
	"a,b,\r1,2,\r":                                        "a|b/1|2",
	"id,v\nZ\xfcrich,1":                                   "id|v/Zürich|1",
	"id,v\nZu\u0308rich,1":                                "id|v/Zürich|1",
}

func TestTextIsSplitAsItsWriterMeant(t *testing.T) {
	for text, want := range readable {
		if got, err := flatten(text); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

var refusals = map[string]string{
	"id,v\na,1\nb,2,5\nc,3":            "line 3: it has 3 cells",
	"id,v\n\"a\nb\",1\n\"c,2\nd,3":     "line 4: a quote opens",
	"id,v\na,1\n\"b,2\n\"c\",3\n":      "line 3: a quote opens",
	"id v w\n1 2 3\n1 2 3\n11111 2222": "do not line up",
	" \n":                              "is empty",
	"<html>":                           "web page",
	"PK\x03\x04broken":                 "damaged workbook",
	"PAR1brokenPAR1":                   "damaged Parquet",
	"\x1f\x8bbroken":                   "damaged gzip",
	"\xd0\xcf\x11\xe0":                 "save it as xlsx",
	`{"features": [{"geometry": {"type": "Polygon"}}]}`: "feature 1: its geometry is a Polygon",
}

func TestBrokenFilesAreRefusedWithTheCause(t *testing.T) {
	for text, want := range refusals {
		if got, err := flatten(text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestTheDecimalMarkComesFromTheWholeColumn(t *testing.T) {
	for text, want := range map[string]float64{
		"v\tid\n1,234\t1\n2,5\t1": 1.234,
		"v\tid\n1,234\t1\n2.5\t1": 1234,
		"v;id\n1,234;1":           1.234,
		"v;id\n1.234;1":           1.234,
		"v;id\n1.234;52,5":        1234,
		"v;id\n−1 234,5;1":        -1234.5,
	} {
		table, err := Parse("t", []byte(text), usual)
		if err != nil {
			t.Fatal(err)
		}
		mark, unclear := table.Decimal([]int{0})
		if got, ok := mark.Parse(table.Head(1)[0][0]); got != want || !ok || unclear != "" {
			t.Errorf("%q: got %g, %v, %q; want %g", text, got, ok, unclear, want)
		}
	}
	for _, cell := range []string{"inf", "NaN", "0x1p2", "1_0", "1,5", "1e999"} {
		if v, ok := Point.Parse(cell); ok {
			t.Errorf("%q was read as %g", cell, v)
		}
	}
}

func TestPackedFilesAreMeasuredBeforeTheyAreUnpacked(t *testing.T) {
	var packed, book bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(make([]byte, 2<<20)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if _, err := gunzip("t", packed.Bytes(), 1<<20); err == nil || !strings.Contains(err.Error(), "over 1 MiB") {
		t.Errorf("gzip: got %v", err)
	}
	z := zip.NewWriter(&book)
	if _, err := z.CreateRaw(&zip.FileHeader{Name: "xl/sheet.xml", UncompressedSize64: 1 << 30}); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	if _, err := Parse("t", book.Bytes(), usual); err == nil || !strings.Contains(err.Error(), "over 512 MiB") {
		t.Errorf("xlsx: got %v", err)
	}
}

func FuzzTable(f *testing.F) {
	for _, seeds := range []map[string]string{readable, refusals} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Add(`{"crs": "EPSG:3035", "features": [{"id": 1, "properties": {"a": 2}, "geometry": {"type": "Point", "coordinates": [1, 2, 3]}}]}`)
	f.Add("# id date name\n# 1: 2 3\n# id,v\n1,2")
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, contents string) {
		if _, err := flatten(contents); err != nil && !fault.IsInput(err) {
			t.Fatalf("not marked as the user's: %v", err)
		}
		if table, err := Parse("t", []byte(contents), usual); err == nil && len(table.Header) > 0 {
			table.Decimal([]int{0})
			table.Above()
			table.Headless(usual.Known)
			if inner, ok := table.Embedded(usual.Known); ok {
				inner.Head(10)
			}
		}
	})
}
