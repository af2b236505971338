package table

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // Windows and small containers have no zones of their own.

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go"
)

const secondsPerDay = 24 * 60 * 60

// A timeMeaning is what Parquet cannot say of a column, and its writers put in the metadata.
type timeMeaning struct {
	zone string
	// period is the frequency of pandas' periods, which are stored as counts from 1970.
	period string
}

// timeMeanings reads the metadata of Arrow, which pandas, Polars and R write, and that of pandas, which fastparquet writes too.
func timeMeanings(file *parquet.File) (map[string]timeMeaning, error) {
	meanings := map[string]timeMeaning{}
	if text, ok := file.Lookup("ARROW:schema"); ok {
		meanings = arrowMeanings(text)
		if len(meanings) == 0 {
			return nil, errors.New("its Arrow schema cannot be read")
		}
	}
	text, _ := file.Lookup("pandas")
	for name, m := range pandasMeanings(text) {
		meanings[name] = cmp.Or(meanings[name], m)
	}
	return meanings, nil
}

func pandasMeanings(text string) map[string]timeMeaning {
	var frame struct {
		Columns []struct {
			Name     any
			Field    string `json:"field_name"`
			Type     string `json:"numpy_type"`
			Metadata struct{ Timezone string }
		}
	}
	_ = json.Unmarshal([]byte(text), &frame) // Most files have none.
	meanings := map[string]timeMeaning{}
	for _, c := range frame.Columns {
		m := timeMeaning{zone: c.Metadata.Timezone}
		if period, ok := strings.CutPrefix(c.Type, "period["); ok {
			m.period = strings.TrimSuffix(period, "]")
		}
		meanings[cmp.Or(c.Field, fmt.Sprint(c.Name))] = m
	}
	return meanings
}

// The slots and the type of Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader = 2
	schemaFields  = 1
	fieldName     = 0
	fieldTypeKind = 2
	fieldType     = 3
	fieldMetadata = 6
	timestampZone = 1
	pairKey       = 0
	pairValue     = 1

	timestampKind = 10
)

// arrowMeanings returns nothing for a damaged schema, or panics as the Parquet library does.
func arrowMeanings(text string) map[string]timeMeaning {
	raw, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return nil
	}
	raw = raw[4:] // the length, or since Arrow 0.15 a mark before it
	if strings.HasPrefix(text, "/////") {
		raw = raw[4:]
	}
	message := record{flatbuffers.Table{Bytes: raw, Pos: flatbuffers.GetUOffsetT(raw)}}
	meanings := map[string]timeMeaning{}
	for _, field := range message.child(messageHeader).children(schemaFields) {
		var m timeMeaning
		if field.GetByteSlot(slot(fieldTypeKind), 0) == timestampKind {
			m.zone = field.child(fieldType).text(timestampZone)
		}
		for _, pair := range field.children(fieldMetadata) {
			var extension struct{ Freq string }
			if pair.text(pairKey) == "ARROW:extension:metadata" && json.Unmarshal([]byte(pair.text(pairValue)), &extension) == nil {
				m.period = extension.Freq
			}
		}
		meanings[field.text(fieldName)] = m
	}
	return meanings
}

// A record is a table of a flatbuffer, read by the numbers of its slots.
type record struct{ flatbuffers.Table }

func slot(n int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*n) }

func (r record) offset(n int) flatbuffers.UOffsetT { return flatbuffers.UOffsetT(r.Offset(slot(n))) }

func (r record) at(position flatbuffers.UOffsetT) record {
	return record{flatbuffers.Table{Bytes: r.Bytes, Pos: r.Indirect(position)}}
}

func (r record) child(n int) record { return r.at(r.Pos + r.offset(n)) }

func (r record) text(n int) string {
	if r.offset(n) == 0 {
		return ""
	}
	return string(r.ByteVector(r.Pos + r.offset(n)))
}

func (r record) children(n int) (all []record) {
	offset := r.offset(n)
	if offset == 0 {
		return nil
	}
	for i := range r.VectorLen(offset) {
		all = append(all, r.at(r.Vector(offset)+flatbuffers.UOffsetT(4*i)))
	}
	return all
}

// instantWriter writes a time as the clocks of its zone show it. Instant is false for a time that never had a zone.
func (m timeMeaning) instantWriter(instant bool) (func(time.Time) string, error) {
	if m.zone == "" && !instant {
		return func(t time.Time) string { return stamp(t.UTC()) }, nil
	}
	zone, err := Zone(cmp.Or(m.zone, "UTC"))
	if err != nil {
		return nil, fmt.Errorf("%w; save the times without a zone, in pandas with dt.tz_localize(None)", err)
	}
	return func(t time.Time) string { return t.In(zone).Format("2006-01-02 15:04:05Z07:00") }, nil
}

var fixedZone = regexp.MustCompile(`^(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?$`)

// Zone returns the time zone of a name such as Europe/Berlin, or of an offset such as +01:00.
func Zone(name string) (*time.Location, error) {
	if m := fixedZone.FindStringSubmatch(name); m != nil {
		offset, err := time.ParseDuration(m[1] + m[2] + "h" + cmp.Or(m[3], "0") + "m")
		return time.FixedZone(name, int(offset.Seconds())), err
	}
	// Local would make the result depend on the machine.
	if zone, err := time.LoadLocation(strings.TrimPrefix(name, "dateutil/")); err == nil && name != "Local" {
		return zone, nil
	}
	return nil, fmt.Errorf("%q is no time zone, as Europe/Berlin and +01:00 are", name)
}

// periodWriter writes the start of a period.
func (m timeMeaning) periodWriter() (func(int64) string, error) {
	seconds := func(length, first int64) func(int64) string {
		return func(n int64) string { return stamp(time.Unix(n*length+first, 0).UTC()) }
	}
	months := func(length int64) func(int64) string {
		return func(n int64) string {
			return time.Date(1970, time.Month(1+n*length), 1, 0, 0, 0, 0, time.UTC).Format("2006-01")
		}
	}
	switch strings.TrimLeft(m.period, "0123456789") {
	case "Y", "A", "Y-DEC", "A-DEC":
		return func(n int64) string { return strconv.FormatInt(1970+n, 10) }, nil
	case "Q", "Q-DEC":
		return months(3), nil
	case "M", "ME":
		return months(1), nil
	case "W", "W-SUN": // Week 1 starts on Monday, 29 December 1969.
		return seconds(7*secondsPerDay, -10*secondsPerDay), nil
	case "D":
		return seconds(secondsPerDay, 0), nil
	case "h", "H":
		return seconds(3600, 0), nil
	case "min", "T":
		return seconds(60, 0), nil
	case "s", "S":
		return seconds(1, 0), nil
	}
	return nil, fmt.Errorf("periods of the frequency %q are not read; save them as dates, in pandas with dt.to_timestamp()", m.period)
}
