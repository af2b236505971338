package analysis

import (
	"cmp"
	"context"
	"os"

	"github.com/tailfield/tailfield/internal/present/report"
	"github.com/tailfield/tailfield/internal/product/assess"
	"github.com/tailfield/tailfield/internal/product/maps"
	"github.com/tailfield/tailfield/internal/product/risk"
	"github.com/tailfield/tailfield/internal/product/store"
)

// Assess compares each model's dependence with the data's, scores it at the
// held-out stations beside the baselines, and gives the verdict. It also computes
// the config's maps and risks, and the report, all of which Save then writes.
func (a *Analysis) Assess(ctx context.Context) error { return a.assess(ctx, os.TempDir()) }

// assess keeps the map's values on the disk that holds the folder scratch.
func (a *Analysis) assess(ctx context.Context, scratch string) (err error) {
	fitting, err := a.origin.fitting("assessed")
	if err != nil {
		return err
	}
	ctx = a.context(ctx)
	a.dropOutputs()
	defer func() { err = cmp.Or(a.set.OutsideMargin.Failure(), err) }() // no warning makes up for the margin
	findings, err := assess.Run(ctx, fitting)
	if err != nil {
		return err
	}
	a.outputs = append(a.outputs, store.Output{Write: findings.WriteTables})

	var preview *maps.Preview
	drawing, err := maps.DrawSelected(ctx, a.set, scratch)
	if err != nil {
		return err
	}
	if drawing != nil {
		preview = drawing.Preview
		a.outputs = append(a.outputs, store.Output{Folder: store.MapsFolder, Write: drawing.Write, Close: drawing.Close})
	}

	if err := risk.AnswerConfig(ctx, a.set); err != nil {
		return err
	}
	if a.Result.Risk != nil {
		a.outputs = append(a.outputs, store.Output{Write: risk.Table(a.Result.Risk)})
	}

	page, err := report.Gather(ctx, findings, preview)
	if err != nil {
		return err
	}
	a.outputs = append(a.outputs, store.Output{Write: page.Write})
	return nil
}

func (a *Analysis) dropOutputs() {
	for _, o := range a.outputs {
		if o.Close != nil {
			o.Close()
		}
	}
	a.outputs = nil
}
