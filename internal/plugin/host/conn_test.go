package host_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/plugins/m1"
)

// transcript makes every call, and lists the answers.
func transcript(t *testing.T, conn driver.Conn) (answers []any) {
	ctx := t.Context()
	note := func(answer any, err error) {
		if err != nil && !errors.Is(err, errors.ErrUnsupported) {
			t.Fatal(err)
		}
		answers = append(answers, answer)
	}
	keep := func(m framework.Matrix) error {
		note([]any{m.Rows, m.Cols, append([]float64{}, m.Data...)}, nil)
		return nil
	}
	at := load(t, conn, 30, 5, "")
	note(conn.Describe(ctx, nil))
	note(conn.Evaluate(ctx, at, driver.Density))
	note(conn.Evaluate(ctx, at, driver.ScoresGradient))
	note(conn.Tail(ctx, at, framework.Upper, at.Omega))
	note(conn.Tail(ctx, at, framework.Lower, at.Omega))
	levels := []float64{-1, 0, 2}
	note(nil, conn.Predict(ctx, at, nil, targets(400, 5), levels, keep)) // several messages
	note(nil, conn.Predict(ctx, at, []int{7, 0}, targets(3, 5), levels, keep))
	note(nil, conn.Simulate(ctx, at, driver.Draws{Count: 30000, Seed: 1 << 63}, keep))
	joint := targets(3, 5)
	joint.Omega = correlations(joint.Sites, joint.Sites)
	note(nil, conn.SimulateGiven(ctx, at, 4, joint, driver.Draws{Count: 10, Seed: 2}, keep))
	at.Scores = at.Omega.Select([]int{1, 3}, nil)
	note(conn.Evaluate(ctx, at, driver.Gradient))
	note(nil, conn.Release(ctx, at.Data))
	_, err := conn.Evaluate(ctx, at, driver.Density)
	wantError(t, err, "no data are loaded")
	return answers
}

func TestAProcessAnswersBitForBitAsTheFamilyDoes(t *testing.T) {
	got, want := transcript(t, start(t, host.Source{Family: "m1"})), transcript(t, driver.Local(m1.Family))
	if len(got) != len(want) {
		t.Fatalf("%d answers, want %d", len(got), len(want))
	}
	for i := range want {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("answer %d is %.300s, want %.300s", i, fmt.Sprint(got[i]), fmt.Sprint(want[i]))
		}
	}
}

func TestTwoThousandStations(t *testing.T) {
	p := start(t, host.Source{Path: program(t, "puppet")})
	at := load(t, p, 365, 2000, "")
	g, err := p.Evaluate(t.Context(), at, driver.Gradient)
	if err != nil || !slices.Equal(g.Omega.Data, at.Omega.Data) {
		t.Errorf("Ω did not come back whole: %v", err)
	}
}

func TestJobsLimitThePlugin(t *testing.T) {
	p, err := host.Start(work.WithJobs(t.Context(), 3), host.Source{Path: program(t, "puppet")})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close() //nolint:errcheck // it reports nothing
	if info, err := p.Describe(t.Context(), nil); err != nil || info.Summary != "3 cores" {
		t.Errorf("the plugin has %q, %v", info.Summary, err)
	}
}

func TestAStreamStopsWithItsReader(t *testing.T) {
	p := start(t, host.Source{Family: "gaussian"})
	at, enough := load(t, p, 2, 5, ""), errors.New("enough")
	endless := driver.Draws{Count: 1 << 30}
	if err := p.Simulate(t.Context(), at, endless, func(framework.Matrix) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("got %v, want the reader's own error", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := p.Simulate(ctx, at, endless, func(framework.Matrix) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	if _, err := p.Evaluate(t.Context(), at, driver.Density); err != nil {
		t.Errorf("the plugin did not carry on: %v", err)
	}
}

// BenchmarkBoundary sets calls to a process beside the same calls in this one, at the paper's size.
func BenchmarkBoundary(b *testing.B) {
	ctx := work.WithJobs(b.Context(), 0)
	process, err := host.Start(ctx, host.Source{Family: "m1"})
	if err != nil {
		b.Fatal(err)
	}
	defer process.Close() //nolint:errcheck // it reports nothing
	cells, levels := targets(200, 62), []float64{-3, -2, -1, 0, 1, 2, 3}
	for _, side := range []struct {
		name string
		conn driver.Conn
	}{{"local", driver.Local(m1.Family)}, {"process", process}, {"empty", start(b, host.Source{Path: program(b, "puppet")})}} {
		at := load(b, side.conn, 151, 62, "")
		b.Run("gradient/"+side.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := side.conn.Evaluate(ctx, at, driver.Gradient); err != nil {
					b.Fatal(err)
				}
			}
		})
		block := load(b, side.conn, 12, 128, "")
		b.Run("block/"+side.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := side.conn.Evaluate(ctx, block, driver.Gradient); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run("predict/"+side.name, func(b *testing.B) {
			b.SetBytes(int64(8 * 151 * len(cells.Sites) * len(levels)))
			for b.Loop() {
				if err := side.conn.Predict(ctx, at, nil, cells, levels, discard); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkStartAndClose(b *testing.B) {
	for b.Loop() {
		_ = start(b, host.Source{Family: "gaussian"}).Close()
	}
}
