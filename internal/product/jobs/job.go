// Package jobs splits a study or a series of maps into shards, for any number of processes, and merges them.
package jobs

import (
	"context"
	"errors"
	"io/fs"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/study"
)

// A Job is an analysis.Job.
type Job struct {
	shards shard.Job
	// compute does the units that a journal lacks. It is nil if the outputs are written already.
	compute func(ctx context.Context, journal *shard.Journal) error
}

// Split returns the number of shards, and those that are unfinished.
func (j *Job) Split(count, usual int) (shards int, unfinished []int, err error) {
	if j.compute == nil {
		return 0, nil, nil
	}
	if err := j.shards.Begin(count, max(1, usual)); err != nil {
		return 0, nil, err
	}
	unfinished, err = j.shards.Unfinished()
	return j.shards.Shards, unfinished, err
}

// Run does shard i of n, with that version of Tailfield.
func (j *Job) Run(ctx context.Context, i, n int, version string) error {
	if i < 1 || i > n {
		return fault.Input("there is no shard %d of %d; they count from 1", i, n)
	}
	if j.compute == nil {
		return nil
	}
	if err := j.shards.Join(n); err != nil {
		return err
	}
	journal, err := j.shards.Open(i, shard.CPU()+", Tailfield "+version)
	if err != nil {
		return err
	}
	return errors.Join(j.compute(ctx, journal), journal.Close())
}

// Merge writes the outputs of the job in a folder, and returns the study or the map.
func Merge(ctx context.Context, dir string, own fit.Parts) (*result.Study, *result.Map, error) {
	job, err := shard.Load(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if finished := study.Read(dir); finished != nil {
			return finished, nil, nil
		}
		return nil, nil, fault.Input("%s holds no shards to merge; name the folder that 'tailfield study' or 'tailfield map' wrote to with --shard", dir)
	case err != nil:
		return nil, nil, err
	case job.Kind == studyKind:
		merged, err := mergeStudy(job)
		return merged, nil, err
	}
	index, err := mergeMap(ctx, job, own)
	return nil, index, err
}

func damagedJob(job *shard.Job) error {
	return fault.Input("the description of the job in %s is damaged; run any one shard again, which restores it", shard.Folder(job.Dir))
}
