// Custom shows a program that passes its own margin, covariance and interpolator
// to the framework, and fits two built-in families with them:
//
//	go run ./examples/custom examples/ozone/config.yaml
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/plugins"
)

func main() {
	plugins.Init()
	if len(os.Args) != 2 {
		log.Fatal("usage: custom CONFIG")
	}
	if err := compare(context.Background(), os.Args[1], os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func compare(ctx context.Context, path string, w io.Writer) error {
	cfg, err := config.Load(path, nil)
	if err != nil {
		return err
	}
	cfg.Models = []config.Model{{Family: "gaussian"}, {Family: "student-t"}}
	a, err := analysis.Fit(ctx, cfg, analysis.Options{Margin: pooled{}, Covariance: cauchy{}, Interpolator: median{}})
	if err != nil {
		return err
	}
	defer a.Close()
	if err := a.Assess(ctx); err != nil {
		return err
	}
	for _, m := range a.Result.Models {
		if m.Holdout != nil {
			fmt.Fprintf(w, "%-10s %-10s BIC %.0f  RMSE %.2f\n", m.Name, m.Status, *m.BIC, m.Holdout.RMSE)
		}
	}
	return nil
}

// pooled is a margin that gives every site and time the same normal law. It is its own fit, and its own law.
type pooled struct{ mean, sd float64 }

func (pooled) Fit(training *framework.Panel) (framework.FittedMargin, error) {
	var readings []float64
	for _, v := range training.Values.Data {
		if !math.IsNaN(v) {
			readings = append(readings, v)
		}
	}
	mean, sd := stat.MeanStdDev(readings, nil)
	return pooled{mean, sd}, nil
}

func (p pooled) At(framework.Site, int) framework.Law { return p }
func (p pooled) Value(z float64) float64              { return p.mean + p.sd*z }
func (p pooled) Score(y float64) float64              { return (y - p.mean) / p.sd }

func (p pooled) Summary() framework.MarginSummary {
	return framework.MarginSummary{Family: "pooled", Parameters: map[string]float64{"mean": p.mean, "sd": p.sd}}
}

// cauchy is the covariance (1 − nugget)/(1 + h/range). It is its own kernel.
type cauchy struct{ width float64 }

func (cauchy) For(stations []framework.Site) (framework.Kernel, error) {
	var c cauchy
	for _, s := range stations {
		c.width = max(c.width, s.Distance(stations[0]))
	}
	return c, nil
}

func (c cauchy) Parameters() []framework.Parameter {
	return []framework.Parameter{
		{Name: "range", Lower: c.width / 100, Upper: 100 * c.width, Start: c.width, Unit: c.width / 100},
		{Name: "nugget", Lower: 1e-6, Upper: 0.9, Start: 0.1, Unit: 0.01},
	}
}

func (cauchy) Between(p framework.Values, a, b []framework.Site) framework.Matrix {
	m, reach, nugget := framework.NewMatrix(len(a), len(b)), p.Get("range"), p.Get("nugget")
	for i := range a {
		for j := range b {
			m.Set(i, j, (1-nugget)/(1+a[i].Distance(b[j])/reach))
		}
	}
	return m
}

// median is an interpolator that gives the median of the predictive law, and no more.
type median struct{}

func (median) Interpolate(ctx context.Context, f framework.Field, sites []framework.Site, rows []int, emit func(int, []framework.Prediction) error) error {
	predictions := make([]framework.Prediction, len(rows))
	return f.Conditional(ctx, sites, rows, func(site int, laws []framework.Law) error {
		for k, row := range rows {
			predictions[k].Estimate = f.Margin.At(sites[site], f.Panel.Calendar.Times[row]).Value(laws[k].Value(0))
		}
		return emit(site, predictions)
	})
}
