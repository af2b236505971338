package slurm

import (
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

func TestAShellReadsQuotedWordsBack(t *testing.T) {
	rng, letters := rand.New(rand.NewPCG(1, 2)), []rune("a1 '\"\\$`!*?~#%=;&|<>(){}[]\n\té-")
	words := make([]string, 500)
	for i := range words {
		for range rng.IntN(6) {
			words[i] += string(letters[rng.IntN(len(letters))])
		}
	}
	shell := exec.Command(needs.Program(t, "sh"), "-c", `printf '%s\0' `+quoted(words...))
	shell.Dir = t.TempDir()
	if got, err := shell.Output(); err != nil || string(got) != strings.Join(words, "\x00")+"\x00" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestCheckKeepsTextOutOfDirectives(t *testing.T) {
	for _, p := range []Plan{
		{Slurm: config.Slurm{Partition: "a\necho b"}}, {Slurm: config.Slurm{Partition: "a\n"}}, {Slurm: config.Slurm{Account: "a --qos=b"}},
		{Slurm: config.Slurm{Time: "2 hours"}}, {Slurm: config.Slurm{Memory: "1.5G"}}, {Dir: "/a\nb"}, {Logs: `/a\b`},
	} {
		if err := p.Check(); !fault.IsInput(err) {
			t.Errorf("%+v gave %v", p, err)
		}
	}
	if err := (Plan{Slurm: config.Slurm{Partition: "gpu-2,short", Account: "a_b.c", Time: "1-12:00:00", Memory: "4g"}}).Check(); err != nil {
		t.Error(err)
	}
}

func TestSubmitWithoutSlurmSaysWhatToDo(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := (Plan{}).Submit(t.Context(), nil); !fault.IsInput(err) || !strings.Contains(err.Error(), "--print") {
		t.Errorf("got %v", err)
	}
}

func TestTheLimitIsTheLowerOfTwoSettings(t *testing.T) {
	for settings, want := range map[string]int{
		"MaxArraySize            = 1001\nMaxJobCount = 9\n":                         1000,
		"MaxArraySize = 1001\nSchedulerParameters = bf_continue,max_array_tasks=50": 50,
		"MaxArraySize = 11\nSchedulerParameters = max_array_tasks=50":               10,
		"MaxArraySize = 0\n": 0,
		"":                   NoLimit.Shards,
	} {
		limit := parseLimit(settings)
		if limit.Shards != want || limit.Check(want) != nil {
			t.Errorf("%q gives %+v, want %d", settings, limit, want)
		}
	}
}

func TestSlurmsProgramsGetOnlyTheVariablesThatDoNoHarm(t *testing.T) {
	p := Plan{
		Slurm:       config.Slurm{Time: "5"},
		Environment: []string{"SQUEUE_PARTITION=gpu", "SBATCH_QOS=low", "SBATCH_TIMELIMIT=1", "SBATCH_PARTITION=long", "SBATCH_WAIT=1"},
	}
	if got := strings.Join(p.slurmEnvironment(), " "); got != "SBATCH_QOS=low SBATCH_PARTITION=long" {
		t.Errorf("they get %s", got)
	}
}
