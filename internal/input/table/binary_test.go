package table

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/testkit/fuzzing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parquetFile[T any](date T, key, metadata string) string {
	var file bytes.Buffer
	must(0, parquet.Write(&file, []struct {
		Date T `parquet:"date"`
	}{{date}}, parquet.KeyValueMetadata(key, metadata)))
	return file.String()
}

// arrowSchema returns what pyarrow wrote of a file in testdata.
func arrowSchema(name string) string {
	raw := must(os.ReadFile(filepath.Join("testdata", name)))
	schema, _ := must(parquet.OpenFile(bytes.NewReader(raw), int64(len(raw)))).Lookup("ARROW:schema")
	return schema
}

func parquetTimes() map[string]string {
	instant := time.Date(2019, 12, 31, 23, 0, 0, 0, time.UTC)
	zoned := func(zone string) string {
		return parquetFile(instant, "pandas", `{"columns": [{"name": "date", "metadata": {"timezone": "`+zone+`"}}]}`)
	}
	period := func(n int64, frequency string) string {
		return parquetFile(n, "pandas", `{"columns": [{"name": "date", "numpy_type": "period[`+frequency+`]"}]}`)
	}
	return map[string]string{
		"2020-01-01 00:00:00+01:00": parquetFile(instant, "ARROW:schema", arrowSchema("tzberlin.parquet")),
		"2020-01":                   parquetFile(int64(600), "ARROW:schema", arrowSchema("period_m.parquet")),
		"2019-12-31 23:00:00Z":      parquetFile(instant, "other", ""),
		"2020-01-01 10:00:00+11:00": zoned("Australia/Sydney"),
		"2019-12-31 19:30:00-03:30": zoned("-03:30"),
		"is no time zone":           zoned("Atlantis"),
		"2020-01-01":                period(18262, "D"),
		"2020-04":                   period(201, "Q-DEC"),
		"1969-12-29":                period(1, "W-SUN"),
		"1965":                      period(-5, "Y-DEC"),
		"dt.to_timestamp()":         period(1, "B"),
		"damaged Parquet":           parquetFile(instant, "ARROW:schema", "AAAAAAAAAAAA"),
	}
}

func TestParquetTimesKeepTheirZoneAndPeriod(t *testing.T) {
	for want, file := range parquetTimes() {
		got, err := flatten(file)
		if got != "date/"+want && (!fault.IsInput(err) || !strings.Contains(err.Error(), want)) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

// formulas returns a workbook with a formula in B2 and B3, which have these results unless they are nil.
func formulas(onLoad bool, results ...any) string {
	book := excelize.NewFile()
	for i, row := range [][]any{{"id", "v"}, {1, results[0]}, {2, results[1]}} {
		must(0, book.SetSheetRow("Sheet1", "A"+string(rune('1'+i)), &row))
	}
	for _, cell := range []string{"B2", "B3"} {
		must(0, book.SetCellFormula("Sheet1", cell, "A2-1"))
	}
	must(0, book.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &onLoad}))
	return must(book.WriteToBuffer()).String()
}

func TestOnlyFormulasThatWereNeverCalculatedAreLost(t *testing.T) {
	lost := "id|v/1|" + NoResult + "/2|" + NoResult
	for _, c := range [][2]string{
		{formulas(false, nil, nil), lost},
		{formulas(true, 0, 0), lost},
		{formulas(false, 0, 0), "id|v/1|0/2|0"},
		{formulas(true, 0, 5), "id|v/1|0/2|5"},
		{formulas(false, nil, 5), "id|v/1|/2|5"},
	} {
		if got, err := flatten(c[0]); got != c[1] || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, c[1])
		}
	}
}

func fuzzTables(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(readOrRefuse)
}

func readOrRefuse(t *testing.T, contents string) {
	if _, err := flatten(contents); err != nil && !fault.IsInput(err) {
		t.Fatalf("not marked as the user's: %v", err)
	}
}

func FuzzParquet(f *testing.F) { fuzzTables(f, slices.Collect(maps.Values(parquetTimes()))...) }

// FuzzWorkbook changes a sheet before it is packed, since a change to the archive only breaks its checksum.
func FuzzWorkbook(f *testing.F) {
	const sheet = "xl/worksheets/sheet1.xml"
	book := formulas(true, 0, 5)
	parts := must(zip.NewReader(strings.NewReader(book), int64(len(book))))
	f.Add(string(must(fs.ReadFile(parts, sheet))))
	fuzzing.ShrinkBriefly(f)
	f.Fuzz(func(t *testing.T, contents string) {
		var packed strings.Builder
		archive := zip.NewWriter(&packed)
		for _, part := range parts.File {
			if part.Name != sheet {
				must(0, archive.Copy(part))
			}
		}
		must(io.WriteString(must(archive.CreateHeader(&zip.FileHeader{Name: sheet})), contents))
		must(0, archive.Close())
		readOrRefuse(t, packed.String())
	})
}

func FuzzGHCN(f *testing.F) {
	month := "ZZC00000007202002TMAX" + strings.Repeat("   15 X7", 28) + strings.Repeat("-9999   ", 3) + "\n"
	fuzzTables(f, month+strings.Replace(month, "TMAX", "PRCP", 1), "ZZC00000007  39.5000 -105.2500 1650.0 CO BERG\n")
}
