package rbridge

import (
	"bufio"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
)

// A request is a list of fields, and so is a reply. A field is a count and then
// either so many numbers, or so many bytes of texts that each end in a zero.
// Counts and numbers are little-endian doubles, and matrices go row by row.
type request []byte

func newRequest(call string) *request {
	r := new(request)
	r.texts(call)
	return r
}

func (r *request) number(v float64) { *r = binary.LittleEndian.AppendUint64(*r, math.Float64bits(v)) }

func (r *request) numbers(values ...float64) {
	*r = slices.Grow(*r, 8*(1+len(values)))
	r.number(float64(len(values)))
	for _, v := range values {
		r.number(v)
	}
}

func (r *request) texts(values ...string) {
	var block []byte
	for _, text := range values {
		block = append(block, strings.ReplaceAll(text, "\x00", "")+"\x00"...)
	}
	r.number(float64(len(block)))
	*r = append(*r, block...)
}

func (r *request) options(options framework.Options) {
	keys := slices.Sorted(maps.Keys(options))
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i] = options[key]
	}
	r.texts(keys...)
	r.texts(values...)
}

func (r *request) model(m framework.Model) {
	r.sites(m.Sites)
	r.numbers(m.Omega.Data...)
	r.texts(m.Parameters.Names...)
	r.numbers(m.Parameters.Numbers...)
	r.options(m.Options)
}

func (r *request) sites(sites []framework.Site) {
	var ids []string
	var places []float64
	covariates := map[string][]float64{}
	for i, s := range sites {
		ids = append(ids, s.ID)
		places = append(places, s.X, s.Y, s.Point[0], s.Point[1], s.Position[0], s.Position[1], s.Position[2])
		for name, value := range s.Covariates {
			if covariates[name] == nil {
				covariates[name] = slices.Repeat([]float64{math.NaN()}, len(sites))
			}
			covariates[name][i] = value
		}
	}
	names := slices.Sorted(maps.Keys(covariates))
	r.texts(ids...)
	r.numbers(places...)
	r.texts(names...)
	for _, name := range names {
		r.numbers(covariates[name]...)
	}
}

// A reply reads R's fields.
type reply struct {
	pipe *bufio.Reader
	// broken is called if the pipe ends, and does not return.
	broken func()
}

func (r reply) bytes(n int) []byte {
	block := make([]byte, n)
	if _, err := io.ReadFull(r.pipe, block); err != nil {
		r.broken()
	}
	return block
}

func double(bytes []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(bytes)) }

func (r reply) count() int { return int(double(r.bytes(8))) }

func (r reply) numbers() []float64 {
	values := make([]float64, r.count())
	block := r.bytes(8 * len(values))
	for i := range values {
		values[i] = double(block[8*i:])
	}
	return values
}

func (r reply) texts() []string {
	texts := strings.Split(strings.ToValidUTF8(string(r.bytes(r.count())), "?"), "\x00")
	return texts[:len(texts)-1]
}
