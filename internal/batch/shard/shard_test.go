package shard

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/must"
)

func begin(t testing.TB, units, shards int) *Job {
	t.Helper()
	j := &Job{Kind: "study", Digest: "abc", Units: units, Spec: []byte("{}"), Dir: t.TempDir()}
	must.Do(t, j.Begin(shards, 1))
	return j
}

// resultOf has what could be taken for the end of one record and the head of another.
func resultOf(unit int) string { return fmt.Sprintf("\x00\n%d 3 0\n", unit) }

// finish does what a shard lacks, last unit first, and returns what that was.
func finish(t testing.TB, j *Job, shard int, machine string) []int {
	t.Helper()
	journal, err := j.Open(shard, machine)
	must.Do(t, err)
	for _, unit := range slices.Backward(journal.Todo) {
		must.Do(t, journal.Add(unit, []byte(resultOf(unit))))
	}
	must.Do(t, journal.Close())
	return journal.Todo
}

// merge checks that each unit comes once, with its own result.
func merge(t *testing.T, j *Job) ([]string, error) {
	seen := make([]int, j.Units)
	return j.Merge(func(unit int, payload []byte) error {
		if seen[unit]++; string(payload) != resultOf(unit) {
			t.Errorf("unit %d has %q", unit, payload)
		}
		return nil
	}, func() error {
		if slices.Min(seen) != 1 || slices.Max(seen) != 1 {
			t.Errorf("the units came %v times", seen)
		}
		return nil
	})
}

func TestSharesAreEvenAndCoverAllUnits(t *testing.T) {
	for units := 1; units < 30; units++ {
		for shards := 1; shards <= units; shards++ {
			j, next := Job{Units: units, Shards: shards}, 0
			for shard := 1; shard <= shards; shard++ {
				first, end := j.share(shard)
				if extra := end - first - units/shards; first != next || extra < 0 || extra > 1 || shard == shards && end != units {
					t.Fatalf("shard %d/%d of %d units is %d..%d", shard, shards, units, first, end)
				}
				next = end
			}
		}
	}
}

func TestAJournalCutOrChangedAnywhereIsRefusedAndThenMended(t *testing.T) {
	j := begin(t, 3, 1)
	finish(t, j, 1, "cpu")
	sound, err := os.ReadFile(j.path(1))
	must.Do(t, err)
	for at := range sound {
		changed := slices.Clone(sound)
		changed[at] ^= 1
		// Results come last unit first, and those before the fault must be kept.
		lost := 1 + (len(sound)-at-1)/len(record(0, []byte(resultOf(0))))
		for _, text := range [][]byte{sound[:at], changed} {
			must.Do(t, j.Begin(1, 1))
			must.Do(t, os.WriteFile(j.path(1), text, 0o644))
			if _, err := merge(t, j); err == nil || !strings.Contains(err.Error(), "--shard 1/1") {
				t.Fatalf("the merge of %q gave %v", text, err)
			}
			if redone := finish(t, j, 1, "cpu"); len(redone) != min(3, lost) {
				t.Fatalf("after %q it did %v again", text, redone)
			}
			_, err := merge(t, j)
			must.Do(t, err)
		}
	}
}

func TestMergeWarnsOfDifferentMachines(t *testing.T) {
	j := begin(t, 6, 3)
	for i, machine := range []string{"old", "old", "new"} {
		finish(t, j, i+1, machine)
	}
	finish(t, j, 1, "idle") // it adds no result
	warnings, err := merge(t, j)
	if err != nil || len(warnings) != 1 || !strings.HasSuffix(warnings[0], ": 3 on new; 1-2 on old") {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestAJournalHasOneWriterAndOneOwner(t *testing.T) {
	j := begin(t, 4, 2)
	journal, err := j.Open(1, "cpu")
	must.Do(t, err)
	if _, err := j.Open(1, "cpu"); err == nil || !strings.Contains(err.Error(), "another process") {
		t.Errorf("a second writer got %v", err)
	}
	must.Do(t, journal.Close())
	finish(t, j, 1, "cpu")
	must.Do(t, os.Rename(j.path(1), j.path(2)))
	if _, err := j.Open(2, "cpu"); err == nil || !strings.Contains(err.Error(), "move it away") {
		t.Errorf("the journal of shard 1 was taken for that of 2: %v", err)
	}
}

func BenchmarkAdd(b *testing.B) {
	journal, err := begin(b, 1, 1).Open(1, "cpu")
	must.Do(b, err)
	for payload := make([]byte, 500); b.Loop(); {
		must.Do(b, journal.Add(0, payload))
	}
	must.Do(b, journal.Close())
}
