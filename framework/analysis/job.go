package analysis

import (
	"context"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/product/jobs"
)

// A Job is a study or a series of maps, to be done in shards by any number of
// processes and then merged. Its folder keeps each result as it comes, so a shard
// that is run again does only what it lacks.
type Job struct {
	job  jobs.Job
	jobs int
}

// StudyJob is Study as a job, to be done in shards. A folder cannot tell whether
// a program's own margin or covariance has changed, so give each its own folder.
func StudyJob(ctx context.Context, cfg config.Config, dir string, o Options) (*Job, error) {
	job, err := jobs.Study(ctx, cfg, dir, o.parts())
	if err != nil {
		return nil, err
	}
	return &Job{*job, o.Jobs}, nil
}

// MapJob is Map as a job, whose shards share the dates. The analysis must have
// been opened from a folder, and stay open while shards run.
func (a *Analysis) MapJob(ctx context.Context, dir, model string, s config.Map) (*Job, error) {
	from, err := a.origin.folder()
	if err != nil {
		return nil, err
	}
	job, err := jobs.Map(a.context(ctx), a.set, jobs.MapSpec{Result: from, Model: model, Settings: s}, dir)
	if err != nil {
		return nil, err
	}
	return &Job{*job, a.jobs}, nil
}

// Split divides the job into shards, and returns their number and those that are
// unfinished, counting from 1. With no count it keeps the split that the job was
// begun with, or else takes the usual one. A job that is merged has no shards.
func (j *Job) Split(count, usual int) (shards int, unfinished []int, err error) {
	return j.job.Split(count, usual)
}

// Run does shard i of n.
func (j *Job) Run(ctx context.Context, i, n int) error {
	return j.job.Run(work.WithDefaultJobs(ctx, j.jobs), i, n, Version())
}

// Merged is what a job came to: one of the two.
type Merged struct {
	Study *result.Study
	Map   *result.Map
}

// Merge writes the outputs of the job in a folder, and removes its shards. It
// refuses shards that are missing, damaged or of another job, and names them.
func Merge(ctx context.Context, dir string, o Options) (m Merged, err error) {
	m.Study, m.Map, err = jobs.Merge(work.WithDefaultJobs(ctx, o.Jobs), dir, o.parts())
	return m, err
}

// Study runs a config's simulation study and writes it to a folder. If the folder
// holds part of that study, it does only the rest.
func Study(ctx context.Context, cfg config.Config, dir string, o Options) (*result.Study, error) {
	job, err := StudyJob(ctx, cfg, dir, o)
	if err != nil {
		return nil, err
	}
	shards, unfinished, err := job.Split(0, 1)
	if err != nil {
		return nil, err
	}
	for _, i := range unfinished {
		if err := job.Run(ctx, i, shards); err != nil {
			return nil, err
		}
	}
	merged, err := Merge(ctx, dir, o)
	return merged.Study, err
}
