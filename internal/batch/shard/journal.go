package shard

import (
	"errors"
	"os"
	"sync"

	"github.com/gofrs/flock"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Journal takes the results of one shard. Close it when done.
type Journal struct {
	// Todo lists the shard's units that had no result when it was opened, in order.
	Todo []int

	unlock  func()
	mu      sync.Mutex
	file    *os.File
	opening []byte // what must precede this run's first result
}

// Open readies a shard's journal for more results from a machine. It drops a
// torn or damaged end, whose units are then to do again.
func (j *Job) Open(shard int, machine string) (_ *Journal, err error) {
	path := j.path(shard)
	unlock, free := lock(path + ".lock")
	if !free {
		return nil, fault.Input("another process is running shard %d/%d in %s; wait for it, or stop it", shard, j.Shards, j.Dir)
	}
	defer func() {
		if err != nil {
			unlock()
		}
	}()
	c, err := j.read(shard, nil)
	if err != nil {
		return nil, err
	}
	if c.state == foreign {
		return nil, fault.Input("%s is %s; move it away, and run this shard again", path, foreign)
	}
	journal := &Journal{unlock: unlock}
	for unit, end := j.share(shard); unit < end; unit++ {
		if !c.done[unit] {
			journal.Todo = append(journal.Todo, unit)
		}
	}
	if c.length == 0 {
		journal.opening = record(titleUnit, []byte(j.title(shard)))
	}
	journal.opening = append(journal.opening, record(machineUnit, []byte(machine))...)
	if err := os.Truncate(path, c.length); err != nil && c.state != missing {
		return nil, err
	}
	journal.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	return journal, err
}

// lock takes a lock that ends with the process, unless another holds it. Some
// cluster file systems have no locks, and there the checksums must do.
func lock(path string) (unlock func(), free bool) {
	l := flock.New(path)
	taken, err := l.TryLock()
	return func() { _ = l.Close() }, taken || err != nil
}

// Add appends a unit's result. It may be called from several goroutines at once.
func (j *Journal) Add(unit int, payload []byte) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	_, err := j.file.Write(append(j.opening, record(unit, payload)...))
	j.opening = nil
	return err
}

// Close brings the results to the disk.
func (j *Journal) Close() error {
	defer j.unlock()
	return errors.Join(j.file.Sync(), j.file.Close())
}
