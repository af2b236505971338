package geotiff

import (
	"encoding/binary"
	"math"
	"slices"
)

var little = binary.LittleEndian

// A tag is a field of a TIFF directory. One without values is left out.
type tag struct {
	id, kind uint16
	count    int
	values   []byte
}

func text(id uint16, s string) tag { return tag{id, 2, len(s) + 1, append([]byte(s), 0)} }

func shorts(id uint16, values ...int) tag {
	t := tag{id: id, kind: 3, count: len(values)}
	for _, v := range values {
		t.values = little.AppendUint16(t.values, uint16(v))
	}
	return t
}

func repeated(id uint16, value, count int) tag {
	return shorts(id, slices.Repeat([]int{value}, count)...)
}

func longs(id uint16, values ...int) tag {
	t := tag{id: id, kind: 4, count: len(values)}
	for _, v := range values {
		t.values = little.AppendUint32(t.values, uint32(v))
	}
	return t
}

func doubles(id uint16, values ...float64) tag {
	t := tag{id: id, kind: 12, count: len(values)}
	for _, v := range values {
		t.values = little.AppendUint64(t.values, math.Float64bits(v))
	}
	return t
}

// header is the start of a file: its signature, its one directory, and the values too long to stand in that.
func header(tags []tag) []byte {
	tags = slices.DeleteFunc(tags, func(t tag) bool { return t.count == 0 })
	out := little.AppendUint16([]byte("II*\x00\x08\x00\x00\x00"), uint16(len(tags)))
	const entry, lastDirectory = 12, 4
	extraStart := len(out) + entry*len(tags) + lastDirectory
	var extra []byte
	for _, t := range tags {
		out = little.AppendUint32(little.AppendUint16(little.AppendUint16(out, t.id), t.kind), uint32(t.count))
		if len(t.values) <= 4 {
			out = append(append(out, t.values...), make([]byte, 4-len(t.values))...)
			continue
		}
		out = little.AppendUint32(out, uint32(extraStart+len(extra)))
		extra = append(append(extra, t.values...), make([]byte, len(t.values)%2)...)
	}
	return slices.Concat(out, make([]byte, lastDirectory), extra)
}
