package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/tailfield/tailfield/internal/base/fault"
)

func parseWorkbook(name string, raw []byte, opts Options) (_ *Table, err error) {
	defer recoverDamage(name, "workbook", &err)
	if err := checkArchive(name, raw); err != nil {
		return nil, err
	}
	file, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, damaged(name, "workbook", err)
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	sheets := file.GetSheetList()
	var likeliest []string
	var best *Table
	most := -1
	for _, sheet := range sheets {
		if visible, _ := file.GetSheetVisible(sheet); opts.Sheet == "" && !visible || opts.Sheet != "" && !strings.EqualFold(sheet, opts.Sheet) {
			continue
		}
		t, names, err := readSheet(name, file, sheet, opts)
		switch {
		case err != nil:
			return nil, damaged(name, "workbook", err)
		case t != nil && names > most:
			best, most, likeliest = t, names, []string{sheet}
		case t != nil && names == most:
			likeliest = append(likeliest, sheet)
		}
	}
	switch {
	case best == nil && opts.Sheet != "":
		return nil, fault.Input("%s has no table on a sheet %q; set %s to one of: %s", name, opts.Sheet, opts.SheetKey, strings.Join(sheets, ", "))
	case best == nil:
		return nil, fault.Input("%s has no sheet with a header and rows", name)
	case len(likeliest) > 1 && opts.SheetKey != "":
		return nil, fault.Input("%s has tables on the sheets %s; name one in %s", name, strings.Join(likeliest, ", "), opts.SheetKey)
	}
	return best, nil
}

// checkArchive refuses a zip that is no workbook, or that declares too much, before any of it is unpacked.
func checkArchive(name string, raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return damaged(name, "workbook", err)
	}
	size, isWorkbook := uint64(0), false
	for _, f := range archive.File {
		size += min(f.UncompressedSize64, maxWorkbookBytes+1)
		isWorkbook = isWorkbook || strings.HasPrefix(f.Name, "xl/")
	}
	if !isWorkbook {
		return fault.Input("%s is a zip archive but not an xlsx workbook; unpack it and name the files in it, or save it as xlsx", name)
	}
	if size > maxWorkbookBytes {
		return tooLarge(name, maxWorkbookBytes)
	}
	return nil
}

func damaged(name, kind string, cause any) error {
	return fault.Input("%s is a damaged %s (%v); save or download it again", name, kind, cause)
}

// recoverDamage turns a library's panic on a broken file into a message.
func recoverDamage(name, kind string, err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(name, kind, cause)
	}
}

// readSheet returns a sheet's table, if it has one, and the number of known names in its header.
func readSheet(name string, file *excelize.File, sheet string, opts Options) (*Table, int, error) {
	// A cell's text as shown is rounded, so numbers are read raw and only dates and padded ids are formatted.
	grid, err := file.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, 0, err
	}
	formats := cellFormats{file: file, sheet: sheet, codes: map[int]string{}}
	if props, err := file.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		formats.from1904 = *props.Date1904
	}
	lost := markLostResults(file, sheet, grid)
	var sample []row
	for i, cells := range grid {
		for j, cell := range cells {
			cells[j] = formats.text(i, j, strings.TrimSpace(cell))
		}
		if len(sample) < sampleRows && filled(cells) > 0 {
			r := row{line: i + 1, cells: slices.Clone(cells), comment: isComment(cells[0])}
			r.cells[0] = strings.TrimSpace(uncomment(cells[0]))
			sample = append(sample, r)
		}
	}
	header, names, found := opts.header(sample)
	if !found || header.line == len(grid) {
		return nil, 0, nil
	}
	t := &Table{Name: name, Format: fmt.Sprintf("xlsx, sheet %q", sheet), unit: fmt.Sprintf("sheet %q, row", sheet), commented: true}
	t.setHeader(header)
	for _, r := range sample {
		if r.line < header.line {
			t.above = append(t.above, Row{r.line, r.cells})
		}
	}
	if lost != nil {
		t.Warnings = append(t.Warnings, lostResultsWarning(name, lost))
	}
	t.rows = func(visit func(int, []string) error) error {
		padded := make([]string, len(t.Header)) // What stands beside the table is a remark.
		for i, cells := range grid {
			clear(padded[copy(padded, cells):])
			if err := visit(i+1, padded); err != nil {
				return err
			}
		}
		return nil
	}
	return t, names, nil
}

type cellFormats struct {
	file     *excelize.File
	sheet    string
	from1904 bool
	codes    map[int]string // by style: "date", a run of zeros, or nothing
}

// literals are the parts of a number format that say nothing of the value's kind.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.|[_*].`)

func (f cellFormats) text(row, column int, cell string) string {
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	place, _ := excelize.CoordinatesToCellName(column+1, row+1)
	style, err := f.file.GetCellStyle(f.sheet, place)
	if err != nil || style == 0 {
		return cell
	}
	if _, ok := f.codes[style]; !ok {
		f.codes[style] = f.code(style)
	}
	if code := f.codes[style]; code != "date" {
		if strings.Trim(cell, "0123456789") == "" && len(cell) < len(code) {
			return code[len(cell):] + cell
		}
		return cell
	}
	when, err := excelize.ExcelDateToTime(number, f.from1904)
	if kind, _ := f.file.GetCellType(f.sheet, place); err != nil || kind == excelize.CellTypeSharedString || kind == excelize.CellTypeInlineString {
		return cell
	}
	return stamp(when.Round(time.Second))
}

func (f cellFormats) code(id int) string {
	style, err := f.file.GetStyle(id)
	if err != nil {
		return ""
	}
	if style.CustomNumFmt == nil {
		if n := style.NumFmt; n >= 14 && n <= 17 || n == 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58 {
			return "date"
		}
		return ""
	}
	switch code := strings.ToLower(literals.ReplaceAllString(*style.CustomNumFmt, "")); {
	case strings.ContainsAny(code, "yd") && code != "standard":
		return "date"
	case strings.Trim(code, "0") == "":
		return code
	}
	return ""
}

// stamp writes a time in ISO form, without the clock at midnight.
func stamp(t time.Time) string { return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00") }
