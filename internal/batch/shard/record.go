package shard

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
)

// A journal is a series of records, each a line "unit length checksum", that many
// bytes, and a line break. Two negative units mark the records that are not results.
const (
	titleUnit   = -1 // comes first, and says whose journal this is
	machineUnit = -2 // says what computed the results that follow
)

func recordHead(unit int, payload []byte) string {
	sum := crc32.Update(crc32.ChecksumIEEE([]byte(strconv.Itoa(unit))), crc32.IEEETable, payload)
	return fmt.Sprintf("%d %d %08x\n", unit, len(payload), sum)
}

func record(unit int, payload []byte) []byte {
	return slices.Concat([]byte(recordHead(unit, payload)), payload, []byte{'\n'})
}

func (j *Job) title(shard int) string {
	return fmt.Sprintf("%s %s %d/%d", j.Kind, j.Digest, shard, j.Shards)
}

// A state is how a shard's journal was found, in words that follow "shard 2 is".
type state string

const (
	complete   state = "complete"
	missing    state = "missing"
	unfinished state = "unfinished"
	damaged    state = "damaged"
	foreign    state = "of another config or shard"
)

// contents is what the sound part of a journal holds.
type contents struct {
	state    state
	length   int64
	done     map[int]bool
	machines []string
}

// read goes through a shard's journal up to the first record that is torn or
// damaged, and shows each result to visit, unless that is nil.
func (j *Job) read(shard int, visit func(unit int, payload []byte) error) (c contents, err error) {
	c = contents{state: missing, done: map[int]bool{}}
	f, err := os.Open(j.path(shard))
	if errors.Is(err, fs.ErrNotExist) {
		return c, nil
	} else if err != nil {
		return c, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return c, err
	}
	first, end := j.share(shard)
	for r := bufio.NewReader(f); len(c.done) < end-first; {
		unit, payload, length, err := readRecord(r, info.Size()-c.length)
		switch {
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			c.state = unfinished
		case err != nil && !errors.Is(err, errDamaged):
			return c, err
		case err != nil, (c.length == 0) != (unit == titleUnit):
			c.state = damaged
		case unit == titleUnit && string(payload) != j.title(shard):
			c.state = foreign
		case unit == machineUnit:
			c.machines = append(c.machines, string(payload))
		case unit == titleUnit:
		case unit < first || unit >= end || c.done[unit]:
			c.state = damaged
		default:
			if c.done[unit] = true; visit != nil {
				if err := visit(unit, payload); err != nil {
					return c, err
				}
			}
		}
		if c.state != missing {
			return c, nil
		}
		c.length += length
	}
	c.state = complete
	return c, nil
}

var errDamaged = errors.New("damaged record")

// readRecord reads one record from a file with that many bytes left.
func readRecord(r *bufio.Reader, left int64) (unit int, payload []byte, length int64, err error) {
	line, err := r.ReadSlice('\n')
	if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
		return 0, nil, 0, err
	}
	head := string(line)
	if _, err := fmt.Sscanf(head, "%d %d", &unit, &length); err != nil || length < 0 {
		return 0, nil, 0, errDamaged
	}
	if length > left {
		return 0, nil, 0, io.ErrUnexpectedEOF
	}
	payload = make([]byte, length+1)
	if _, err := io.ReadFull(r, payload); err != nil {
		return 0, nil, 0, err
	}
	if payload[length] != '\n' || head != recordHead(unit, payload[:length]) {
		return 0, nil, 0, errDamaged
	}
	return unit, payload[:length], int64(len(head) + len(payload)), nil
}
