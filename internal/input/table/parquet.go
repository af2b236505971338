package table

import (
	"bytes"
	"errors"
	"io"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/tailfield/tailfield/internal/base/fault"
)

const parquetKind = "Parquet file"

func parseParquet(name string, raw []byte) (_ *Table, err error) {
	defer recoverDamage(name, parquetKind, &err)
	file, err := parquet.OpenFile(bytes.NewReader(raw), int64(len(raw)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(name, parquetKind, err)
	}
	size := int64(0)
	for _, group := range file.Metadata().RowGroups {
		for _, column := range group.Columns {
			size += min(column.MetaData.TotalUncompressedSize, maxBytes+1)
		}
	}
	if size > maxBytes {
		return nil, tooLarge(name, maxBytes)
	}
	if file.NumRows() > maxParquetRows {
		return nil, fault.Input("%s has %d rows, and the limit is %d; export a shorter period", name, file.NumRows(), maxParquetRows)
	}
	t := &Table{Name: name, Format: "Parquet", unit: "row"}
	var writers []func(parquet.Value) string
	meanings, err := timeMeanings(file)
	if err != nil {
		return nil, damaged(name, parquetKind, err)
	}
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		column := strings.Join(path, ".")
		writer, err := cellWriter(leaf.Node.Type(), meanings[column])
		if err != nil {
			return nil, fault.Input("%s, column %q: %w", name, column, err)
		}
		t.Header, writers = append(t.Header, column), append(writers, writer)
	}
	t.rows = func(visit func(int, []string) error) error {
		line := 0
		for _, group := range file.RowGroups() {
			err := eachParquetRow(name, group, writers, func(cells []string) error {
				line++
				return visit(line, cells)
			})
			if err != nil {
				return err
			}
		}
		return nil
	}
	return t, nil
}

func eachParquetRow(name string, group parquet.RowGroup, writers []func(parquet.Value) string, visit func([]string) error) (err error) {
	defer recoverDamage(name, parquetKind, &err)
	reader := group.Rows()
	defer func() { _ = reader.Close() }() // Nothing was written.
	batch, cells := make([]parquet.Row, 256), make([]string, len(writers))
	for {
		n, err := reader.ReadRows(batch)
		for _, values := range batch[:n] {
			clear(cells)
			for _, v := range values {
				if !v.IsNull() {
					cells[v.Column()] = writers[v.Column()](v)
				}
			}
			if err := visit(cells); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil || n == 0 {
			return damaged(name, parquetKind, err)
		}
	}
}

// cellWriter returns the function that writes a column's values as text.
func cellWriter(t parquet.Type, meaning timeMeaning) (func(parquet.Value) string, error) {
	logical := t.LogicalType()
	if logical == nil {
		logical = &format.LogicalType{}
	}
	switch kind := logical.Value.(type) {
	case *format.DateType:
		return func(v parquet.Value) string { return stamp(time.Unix(int64(v.Int32())*secondsPerDay, 0).UTC()) }, nil
	case *format.TimestampType:
		perSecond := int64(time.Second / kind.Unit.Value.Duration())
		write, err := meaning.instantWriter(kind.IsAdjustedToUTC)
		return func(v parquet.Value) string { return write(time.Unix(v.Int64()/perSecond, 0)) }, err
	case *format.DecimalType:
		return func(v parquet.Value) string { return unscaled(v) + "e" + strconv.Itoa(-int(kind.Scale)) }, nil
	}
	switch {
	case t.Kind() == parquet.Int96:
		write, err := meaning.instantWriter(true)
		return func(v parquet.Value) string { return write(oldTimestamp(v)) }, err
	case t.Kind() == parquet.Int64 && meaning.period != "":
		write, err := meaning.periodWriter()
		return func(v parquet.Value) string { return write(v.Int64()) }, err
	}
	return plainText, nil
}

// oldTimestamp reads nanoseconds, then the Julian day.
func oldTimestamp(v parquet.Value) time.Time {
	const julianDayOf1970 = 2440588
	parts := v.Int96()
	return time.Unix((int64(parts[2])-julianDayOf1970)*secondsPerDay, int64(parts[1])<<32|int64(parts[0]))
}

func plainText(v parquet.Value) string {
	switch v.Kind() {
	case parquet.Float:
		return strconv.FormatFloat(float64(v.Float()), 'f', -1, 32)
	case parquet.Double:
		return strconv.FormatFloat(v.Double(), 'f', -1, 64)
	}
	return strings.TrimSpace(v.String())
}

// unscaled writes the digits of a decimal, which bytes hold in two's complement.
func unscaled(v parquet.Value) string {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return v.String()
	}
	digits := v.ByteArray()
	n := new(big.Int).SetBytes(digits)
	if len(digits) > 0 && digits[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return n.String()
}
