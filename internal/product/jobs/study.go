package jobs

import (
	"context"
	"encoding/json"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/study"
)

const studyKind = "study"

// Study returns the job of a config's simulation study.
func Study(ctx context.Context, cfg config.Config, dir string, own fit.Parts) (*Job, error) {
	s, err := study.New(ctx, cfg, own.Margin, own.Covariance)
	if err != nil {
		return nil, err
	}
	job := &Job{shards: shard.Job{Kind: studyKind, Units: study.Units(s.Design), Dir: dir}}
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
