package analysis

import (
	"context"
	"encoding/json"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/product/study"
)

const studyKind = "study"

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

// StudyJob is Study as a job, to be done in shards. A folder cannot tell whether
// a program's own margin or covariance has changed, so give each its own folder.
func StudyJob(ctx context.Context, cfg config.Config, dir string, o Options) (*Job, error) {
	s, err := study.New(ctx, cfg, o.Margin, o.Covariance)
	if err != nil {
		return nil, err
	}
	job := &Job{shards: shard.Job{Kind: studyKind, Units: study.Units(s.Design), Dir: dir}, jobs: o.Jobs}
	if finished, err := study.Finished(dir, s.Design); err != nil {
		return nil, err
	} else if finished {
		return job, nil
	}
	job.compute = func(ctx context.Context, journal *shard.Journal) error { return s.Run(ctx, journal.Todo, journal.Add) }
	if job.shards.Spec, err = json.Marshal(s.Design); err != nil {
		return nil, err
	}
	job.shards.Digest, err = shard.Digest(s.Design)
	return job, err
}

func mergeStudy(job *shard.Job) (r *result.Study, err error) {
	var design result.StudyDesign
	if json.Unmarshal(job.Spec, &design) != nil {
		return nil, damagedJob(job)
	}
	if digest, err := shard.Digest(design); err != nil || digest != job.Digest || study.Units(design) != job.Units {
		return nil, damagedJob(job)
	}
	tally := study.NewTally(design)
	warnings, err := job.Merge(tally.Add, func() (err error) {
		r, err = tally.Write(job.Dir)
		return err
	})
	if err != nil {
		return nil, err
	}
	r.Warnings = warnings
	return r, nil
}
