package shard

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// Unfinished lists the shards that a merge would refuse.
func (j *Job) Unfinished() (shards []int, err error) {
	for shard := 1; shard <= j.Shards; shard++ {
		c, err := j.read(shard, nil)
		if err != nil {
			return nil, err
		}
		if c.state != complete {
			shards = append(shards, shard)
		}
	}
	return shards, nil
}

// Merge shows every unit's result to visit, in no set order. If all are there
// and sound it calls write, and then removes the shards.
func (j *Job) Merge(visit func(unit int, payload []byte) error, write func() error) (warnings []string, err error) {
	unlock, free := lock(filepath.Join(Folder(j.Dir), "merge.lock"))
	if !free {
		return nil, fault.Input("another process is merging %s; wait for it", j.Dir)
	}
	defer unlock()
	byState, byMachine := map[state][]int{}, map[string][]int{}
	for shard := 1; shard <= j.Shards; shard++ {
		c, err := j.read(shard, visit)
		if err != nil {
			return nil, err
		}
		byState[c.state] = append(byState[c.state], shard)
		for _, machine := range c.machines {
			byMachine[machine] = slices.Compact(append(byMachine[machine], shard))
		}
	}
	if len(byState[complete]) < j.Shards {
		return nil, j.refusal(byState)
	}
	if err := write(); err != nil {
		return nil, err
	}
	if len(byMachine) > 1 {
		warnings = append(warnings, mixture(byMachine))
	}
	unlock()
	if err := os.RemoveAll(Folder(j.Dir)); err != nil {
		warnings = append(warnings, fmt.Sprintf("the shards are merged, but could not be removed: %v", err))
	}
	return warnings, nil
}

func (j *Job) refusal(byState map[state][]int) error {
	var faults []string
	var again []int
	for _, s := range []state{missing, unfinished, damaged, foreign} {
		if shards := byState[s]; len(shards) == 1 {
			faults = append(faults, fmt.Sprintf("shard %d is %s", shards[0], s))
		} else if len(shards) > 1 {
			faults = append(faults, fmt.Sprintf("shards %s are %s", Ranges(shards), s))
		}
		again = append(again, byState[s]...)
	}
	slices.Sort(again)
	advice := fmt.Sprintf("run 'tailfield %s' again with --shard i/%d for i in %s", j.Kind, j.Shards, Ranges(again))
	if len(again) == 1 {
		advice = fmt.Sprintf("run 'tailfield %s' again with --shard %d/%d", j.Kind, again[0], j.Shards)
	}
	if shards := byState[foreign]; len(shards) > 0 {
		advice = fmt.Sprintf("move away what does not belong, starting with %s, and %s", j.path(shards[0]), advice)
	}
	return fault.Input("%s cannot be merged: %s; %s, or with --slurm", j.Dir, strings.Join(faults, ", "), advice)
}

func mixture(byMachine map[string][]int) string {
	var kinds []string
	for _, machine := range slices.Sorted(maps.Keys(byMachine)) {
		kinds = append(kinds, Ranges(byMachine[machine])+" on "+machine)
	}
	return "the shards came from different kinds of CPU or builds of Tailfield, so the last digits may differ from those of one machine: " +
		strings.Join(kinds, "; ")
}
