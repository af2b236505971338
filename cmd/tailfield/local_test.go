package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/networks"
)

func TestALargeNetworkGoesBlockByBlock(t *testing.T) {
	t.Parallel()
	dir, network := t.TempDir(), networks.NewWide(900, 12, 1)
	config, out := wideConfig(t, dir, network, 120, "models: [gaussian]\nmap: {resolution: 1}\n"), filepath.Join(dir, "out")
	printed := succeed(t, "run", config, "--out", out, "--set", "data.holdout=0.05")
	r := readResult(t, out)
	if m := r.Models[0]; m.Likelihood != "local" || !strings.Contains(printed, "likelihood: local") || !m.Status.Trusted() || m.Joint == nil || !(m.Delta.Rho < 2*m.NoiseFloor.Rho) {
		t.Errorf("got %+v, and printed\n%s", m, printed)
	}
	if got, kriging := r.Models[0].Holdout.RMSE, r.Baselines[0].Holdout.RMSE; !(got < 1.05*kriging) {
		t.Errorf("the RMSE is %.3f, and kriging's %.3f", got, kriging)
	}

	covered := func(rows []record) (share float64) {
		for _, row := range rows {
			if y := network.Truth(row["station"], row["date"]); row.number(t, "q0.05") <= y && y <= row.number(t, "q0.95") {
				share += 1 / float64(len(rows))
			}
		}
		return share
	}
	predicted := succeed(t, "predict", out, "--at", filepath.Join(dir, "sites.csv"), "--jobs", "1")
	if share := covered(parseCSV(t, predicted)); math.Abs(share-0.9) > 0.04 {
		t.Errorf("90%% intervals at new sites cover %.3f", share)
	}
	if succeed(t, "predict", out, "--at", filepath.Join(dir, "sites.csv"), "--jobs", "2") != predicted {
		t.Error("the predictions depend on --jobs")
	}
	var gaps []record
	for _, row := range parseCSV(t, succeed(t, "fill", out)) {
		if row["filled"] == "true" {
			gaps = append(gaps, row)
		}
	}
	if share := covered(gaps); len(gaps) < 300 || math.Abs(share-0.9) > 0.06 {
		t.Errorf("90%% intervals in %d gaps cover %.3f", len(gaps), share)
	}
}

func TestAFitThatWouldRunOutOfMemoryIsRefused(t *testing.T) {
	t.Parallel()
	config := wideConfig(t, t.TempDir(), networks.NewWide(2500, 3, 1), 0, "likelihood: exact\n")
	for _, args := range [][]string{{"check", config}, {"fit", config, "--out", t.TempDir()}} {
		cmd := process(t, args...)
		cmd.Env = append(cmd.Env, "TAILFIELD_MEMORY_GB=1")
		if said, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(said), "set likelihood to local") {
			t.Errorf("%s exited %d: %s", args[0], cmd.ProcessState.ExitCode(), said)
		}
	}
	// One model leaves most of these cores idle. They would be counted as 80 GB.
	cmd := process(t, "check", config, "--set", "models=[gaussian]", "--jobs", "64")
	cmd.Env = append(cmd.Env, "TAILFIELD_MEMORY_GB=16")
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, said)
	}
}
