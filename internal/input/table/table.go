// Package table reads delimited text, aligned text, workbooks, Parquet, GeoJSON
// points, NetCDF's series and GHCN-Daily's files as a header and rows of text.
// It gives no meaning to a column.
package table

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/charset"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/netcdf"
)

// The limits on one file. A workbook is held as cells, which take far more room than their text.
const (
	maxBytes         = 2 << 30
	maxWorkbookBytes = 512 << 20
	maxParquetRows   = 200_000_000
	maxColumns       = 100_000
)

// Options guide the reading of a file.
type Options struct {
	// Known reports whether a cell is a likely column name. It tells the header from title rows.
	Known func(cell string) bool
	// Sheet names the sheet of a workbook. Without it, the likeliest is taken.
	Sheet string
	// SheetKey is the config key that a message offers for Sheet.
	SheetKey string
	// Header names the columns of a text or a sheet that has no header.
	Header []string
}

// A Table is a header and the rows below it.
type Table struct {
	// Name is the path that messages cite.
	Name   string
	Header []string
	// Format says how the file was read, such as "UTF-8 text, commas".
	Format string
	// Skipped counts what the last pass over the rows stepped over.
	Skipped Skipped

	// System is that of the coordinates, if the file names one.
	System crs.System
	// Warnings say what was lost in reading.
	Warnings []string
	// Where a format says what its columns mean, the first Declared have the usual names of their roles,
	// and no other has a role by its name. Quantities then lists those that may hold the readings.
	Declared   int
	Quantities []int

	rows       rows
	headerLine int
	unit       string // what a place in the file is called: line, row or feature
	separator  byte   // of a text; a space if it is aligned
	commented  bool   // the format has comments
	preamble   string // the text above the header
	above      []Row  // of a sheet, the rows above the header
}

// New returns a table of rows that were gathered from another one, and keep their lines.
func New(from *Table, format string, header []string, gathered []Row) *Table {
	t := &Table{Name: from.Name, Header: header, Format: format, System: from.System, unit: from.unit}
	t.rows = func(visit func(int, []string) error) error {
		for _, r := range gathered {
			if err := visit(r.Line, r.Cells); err != nil {
				return err
			}
		}
		return nil
	}
	return t
}

// Skipped counts the rows below the header that were not plain rows of data.
type Skipped struct {
	Comments, Headers, Units int
	// Short rows were padded with blanks. FirstShort is the line of the first.
	Short, FirstShort int
}

// rows visits rows in order, each with its line. The cells are valid during the call only.
type rows func(visit func(line int, cells []string) error) error

// ErrEnough ends a pass over the rows early.
var ErrEnough = errors.New("enough rows")

// Open reads a file, whatever its name ends in.
func Open(path string, opts Options) (*Table, error) {
	raw, err := ReadFile(path)
	if err != nil {
		return nil, err
	}
	t, err := Parse(path, raw, opts)
	if err == nil && t.System.Name == "" {
		t.System = crs.Beside(path)
	}
	return t, err
}

// ReadFile returns the bytes of a file that is within the limit on size.
func ReadFile(path string) ([]byte, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.Input("%s: there is no such file; a path in a config starts from the config's folder", path)
	case err != nil:
		return nil, fault.Input("%w", err)
	case info.IsDir():
		return nil, fault.Input("%s is a folder; name a file in it, or a pattern such as %s/*.csv", path, path)
	case info.Size() > maxBytes:
		return nil, tooLarge(path, maxBytes)
	case info.Mode()&fs.ModeDevice != 0:
		return nil, fault.Input("%s is a device; name a file", path)
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	return raw, nil
}

func tooLarge(name string, limit int64) error {
	return fault.Input("%s holds over %d MiB when unpacked, the limit for one such file; split it, and name the parts with a pattern", name, limit>>20)
}

// Parse is Open for contents that are at hand.
func Parse(name string, raw []byte, opts Options) (*Table, error) {
	if opts.Known == nil {
		opts.Known = func(string) bool { return false }
	}
	if !bytes.HasPrefix(raw, []byte("\x1f\x8b")) {
		return parsePlain(name, raw, opts)
	}
	raw, err := gunzip(name, raw, maxBytes)
	if err != nil {
		return nil, err
	}
	t, err := parsePlain(name, raw, opts)
	if err == nil {
		t.Format += ", gzip"
	}
	return t, err
}

func parsePlain(name string, raw []byte, opts Options) (*Table, error) {
	if netcdf.Is(raw) {
		return parseNetCDF(name, raw)
	}
	switch string(raw[:min(len(raw), 4)]) {
	case "PK\x03\x04":
		return parseWorkbook(name, raw, opts)
	case "PAR1":
		return parseParquet(name, raw)
	case "\xd0\xcf\x11\xe0":
		return nil, fault.Input("%s is an old or locked Excel file; save it as xlsx without a password, or as CSV", name)
	}
	text, encoding := charset.Decode(raw)
	switch start := strings.TrimSpace(text); {
	case start == "":
		return nil, fault.Input("%s is empty; it needs a header and rows", name)
	case strings.Contains(text[:min(len(text), 4096)], "\x00"):
		return nil, fault.Input("%s is in a binary format that is not read; export it as CSV, xlsx or Parquet", name)
	case start[0] == '<':
		return nil, fault.Input("%s is a web page or XML, not a table; download it again, as CSV", name)
	case start[0] == '{':
		return parseGeoJSON(name, text)
	}
	switch first, _, _ := strings.Cut(strings.TrimLeft(text, "\n"), "\n"); {
	case dlyLine.MatchString(first):
		return parseDly(name, text)
	case ghcnStationLine.MatchString(first) && opts.Header == nil:
		return parseGHCNStations(name, text), nil
	}
	t, err := parseText(name, text, opts)
	if err == nil {
		t.Format = encoding + " text, " + t.Format
	}
	return t, err
}

// gunzip measures the contents before it takes any memory for them.
func gunzip(name string, packed []byte, limit int64) ([]byte, error) {
	unpack := func(to io.Writer) (int64, error) {
		r, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			return 0, err
		}
		return io.Copy(to, io.LimitReader(r, limit+1))
	}
	size, err := unpack(io.Discard)
	if err != nil {
		return nil, fault.Input("%s is a damaged gzip file (%w); download it again", name, err)
	}
	if size > limit {
		return nil, tooLarge(name, limit)
	}
	plain := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = unpack(plain)
	return plain.Bytes(), err
}

// Place names a line of the file, for a message.
func (t *Table) Place(line int) string { return fmt.Sprintf("%s, %s %d", t.Name, t.unit, line) }

// Fault returns an error in the user's input at a line.
func (t *Table) Fault(line int, format string, args ...any) error {
	return fault.Input("%s: %s", t.Place(line), fmt.Sprintf(format, args...))
}

// Each visits the rows of data. Their cells are trimmed, as many as the header's, and valid during the call only.
func (t *Table) Each(visit func(line int, cells []string) error) error {
	t.Skipped = Skipped{}
	width, first := len(t.Header), true
	padded, least := make([]string, width), t.leastCells()
	return t.rows(func(line int, cells []string) error {
		if line <= t.headerLine || filled(cells) == 0 {
			return nil
		}
		isFirst := first && t.headerLine > 0
		first = false
		switch {
		case t.isCommentRow(cells):
			t.Skipped.Comments++
			first = isFirst
			return nil
		case len(cells) >= width && slices.Equal(cells[:width], t.Header):
			t.Skipped.Headers++
			return nil
		case isFirst && isUnits(cells):
			t.Skipped.Units++
			return nil
		case len(cells) > width && filled(cells[width:]) > 0:
			return t.Fault(line, "it has %d cells, but the header has %d; put quotes around a cell that contains the separator, such as a decimal comma", len(cells), width)
		case len(cells) < width:
			if filled(cells) > 1 && len(cells) < least {
				t.Skipped.Short++
				t.Skipped.FirstShort = cmp.Or(t.Skipped.FirstShort, line)
			}
			clear(padded[copy(padded, cells):])
			cells = padded
		}
		return visit(line, cells[:width])
	})
}

// leastCells is the width of a whole row. Past a column without a name there may be remarks beside the table.
func (t *Table) leastCells() int {
	if gap := slices.Index(t.Header[min(1, len(t.Header)):], ""); gap > 0 {
		return gap + 1
	}
	return len(t.Header)
}

// isCommentRow knows that a comment in delimited text is one cell, so that "#7",… in quotes is an id.
func (t *Table) isCommentRow(cells []string) bool {
	delimited := t.separator != 0 && t.separator != ' '
	return t.commented && isComment(cells[0]) && (!delimited || filled(cells) == 1)
}

// Head returns a copy of the first n rows of data, or of those before a faulty one.
func (t *Table) Head(n int) [][]string {
	var head [][]string
	_ = t.Each(func(_ int, cells []string) error { // A full pass reports the fault.
		if head = append(head, slices.Clone(cells)); len(head) == n {
			return ErrEnough
		}
		return nil
	})
	return head
}

func filled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func isComment(start string) bool {
	return strings.HasPrefix(start, "#") || strings.HasPrefix(start, "//") || strings.HasPrefix(start, "%")
}

// isUnits reports whether a row has no number, as a row of units or dashes below a header has none.
func isUnits(cells []string) bool { return !slices.ContainsFunc(cells, startsAsNumber) }

func startsAsNumber(cell string) bool {
	cell = strings.TrimLeft(cell, "<>≤≥＜＞= +-−.,")
	return cell != "" && cell[0] >= '0' && cell[0] <= '9'
}
