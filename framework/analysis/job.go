package analysis

import (
	"context"
	"errors"
	"io/fs"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/product/study"
)

// A Job is a study or a series of maps, to be done in shards by any number of
// processes and then merged. Its folder keeps each result as it comes, so a shard
// that is run again does only what it lacks.
type Job struct {
	shards shard.Job
	// compute does the units that a journal lacks. It is nil if the outputs are written already.
	compute func(ctx context.Context, journal *shard.Journal) error
	jobs    int
}

// Split divides the job into shards, and returns their number and those that are
// unfinished, counting from 1. With no count it keeps the split that the job was
// begun with, or else takes the usual one. A job that is merged has no shards.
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

// Run does shard i of n.
func (j *Job) Run(ctx context.Context, i, n int) error {
	if i < 1 || i > n {
		return fault.Input("there is no shard %d of %d; they count from 1", i, n)
	}
	if j.compute == nil {
		return nil
	}
	if err := j.shards.Begin(n, n); err != nil {
		return err
	}
	journal, err := j.shards.Open(i, shard.CPU()+", Tailfield "+Version())
	if err != nil {
		return err
	}
	return errors.Join(j.compute(work.WithDefaultJobs(ctx, j.jobs), journal), journal.Close())
}

// Merged is what a job came to: one of the two.
type Merged struct {
	Study *result.Study
	Map   *result.Map
}

// Merge writes the outputs of the job in a folder, and removes its shards. It
// refuses shards that are missing, damaged or of another job, and names them.
func Merge(ctx context.Context, dir string, o Options) (m Merged, err error) {
	job, err := shard.Load(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if m.Study = study.Read(dir); m.Study != nil {
			return m, nil
		}
		return m, fault.Input("%s holds no shards to merge; name the folder that 'tailfield study' or 'tailfield map' wrote to with --shard", dir)
	case err != nil:
		return m, err
	case job.Kind == studyKind:
		m.Study, err = mergeStudy(job)
	default:
		m.Map, err = mergeMap(work.WithDefaultJobs(ctx, o.Jobs), job, o)
	}
	return m, err
}

func damagedJob(job *shard.Job) error {
	return fault.Input("the description of the job in %s is damaged; run any one shard again, which restores it", shard.Folder(job.Dir))
}
