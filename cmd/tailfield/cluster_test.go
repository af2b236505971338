package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/needs"
)

// awkwardFolder makes a folder whose name means something to shells and to Slurm, and goes there.
// Jobs that the test starts then run the test binary as the command.
func awkwardFolder(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), `it's "100%j" $HOME; #é`)
	if err := os.Mkdir(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	t.Setenv(asProgram, "1")
	return dir
}

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(needs.Program(t, program), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func TestPrintedScriptsDoTheWork(t *testing.T) {
	dir, whole := awkwardFolder(t), t.TempDir()
	study := []string{"study", smallStudy(t, dir), "--set", "study.parameters={range: 0.4, power: 1}", "--set", "study.estimators=ranks"}
	succeed(t, append(study, "--out", whole)...)
	succeed(t, append(study, "--out=-my out", "--shard", "2/3")...)
	scripts := succeed(t, append(study, "--out=-my out", "--slurm", "--print", "--time", "1:30:00",
		"--set", "slurm.partition=long", "--set", "slurm.memory=2G", "--set", "slurm.account=rain", "--set", "slurm.time=5")...)
	array, merge, _ := strings.Cut(scripts, "\n\n")
	for _, option := range []string{"array=1,3", "partition=long", "time=1:30:00", "mem=2G", "account=rain"} {
		if !strings.Contains(array, "#SBATCH --"+option+"\n") {
			t.Errorf("no --%s in\n%s", option, array)
		}
	}
	fresh := append(study[:len(study):len(study)], "--out", t.TempDir())
	succeed(t, append(fresh, "--print", "--shards", "2")...)
	refuse(t, append(fresh, "--shard", "1/2", "--set", "seed=8"), "another config")
	t.Chdir(whole)
	for _, task := range []string{"1", "3"} {
		t.Setenv("SLURM_ARRAY_TASK_ID", task)
		output(t, "sh", "-c", array)
	}
	output(t, "sh", "-c", merge)
	wantSameFolder(t, filepath.Join(dir, "-my out"), whole)
}

// needSlurm insists on the cluster that .ci/slurm starts, so that no test submits to a real one.
func needSlurm(t *testing.T) {
	t.Helper()
	if conf, _ := os.ReadFile(os.Getenv("SLURM_CONF")); !strings.Contains(string(conf), "ClusterName=tailfield\n") {
		needs.Missing(t, "the Slurm that .ci/slurm starts")
	}
}

var jobLine = regexp.MustCompile(`(?m)^Job (\d+):`)

// submit runs a command with --slurm, and returns what it said and the ids of its jobs.
func submit(t *testing.T, command ...string) (said string, jobs []string) {
	t.Helper()
	said = succeed(t, append(command, "--slurm")...)
	for _, match := range jobLine.FindAllStringSubmatch(said, -1) {
		jobs = append(jobs, match[1])
	}
	t.Cleanup(func() { _ = exec.Command("scancel", jobs...).Run() }) // they have ended, unless the test failed
	return said, jobs
}

// await waits for the merge, which is the last of some jobs, and returns its log.
func await(t *testing.T, jobs []string) string {
	t.Helper()
	merge := jobs[len(jobs)-1]
	waitUntil(t, "job "+merge+" ends", func() bool { return output(t, "squeue", "--noheader", "--jobs", merge) == "" })
	return readFile(t, "tailfield-merge-"+merge+".log")
}

func TestSlurmRedoesOnlyACancelledShare(t *testing.T) {
	needSlurm(t)
	dir, whole := awkwardFolder(t), t.TempDir()
	study := []string{"study", smallStudy(t, dir), "--set", "slurm={shards: 3, partition: test, time: 10, memory: 500M, account: rain}"}
	succeed(t, append(study, "--out", whole)...)

	// The node is kept busy, so that the task is surely cancelled before it has ended.
	busy := output(t, "sbatch", "--parsable", "--exclusive", "--output=/dev/null", "--wrap=sleep 300")
	t.Cleanup(func() { _ = exec.Command("scancel", busy).Run() })
	_, jobs := submit(t, study...)
	if said, again := submit(t, study...); len(again) != 1 || !strings.Contains(said, "Still in the queue: shards 1-3") {
		t.Errorf("shards that are queued must not be submitted again:\n%s", said)
	} else {
		output(t, "scancel", again...)
	}
	output(t, "scancel", jobs[0]+"_2")
	output(t, "scancel", busy)
	if log := await(t, jobs); !strings.Contains(log, "shard 2 is missing;") {
		t.Fatalf("the merge said: %s", log)
	}

	said, jobs := submit(t, study...)
	if !strings.Contains(said, ": shards 2 of 3") {
		t.Errorf("only shard 2 is to do:\n%s", said)
	}
	if tasks := output(t, "squeue", "--noheader", "--array", "--states=all", "--format=%K", "--jobs", jobs[0]); tasks != "2" {
		t.Errorf("the second array has the tasks %q", tasks)
	}
	t.Log(await(t, jobs))
	wantSameFolder(t, "results", whole)
}

func TestSlurmMapsASeries(t *testing.T) {
	needSlurm(t)
	awkwardFolder(t)
	series, whole := mapSeries(t, "models: [m2]\nslurm: {shards: 2, memory: 500M}\n"), t.TempDir()
	succeed(t, append(series, "--out", whole)...)
	if _, stderr, code := call(t, append(series, "--slurm", "--partition", "none")...); code != 1 || !strings.Contains(stderr, "invalid partition") {
		t.Errorf("sbatch's refusal came as %d: %s", code, stderr)
	}
	_, jobs := submit(t, series...)
	t.Log(await(t, jobs))
	wantSameFolder(t, filepath.Join(series[1], "maps"), whole)
}

func TestSlurmRunsWhatWasAskedWhateverTheSiteSets(t *testing.T) {
	needSlurm(t)
	dir, whole := awkwardFolder(t), t.TempDir()
	t.Setenv("TAILFIELD_SEED", "99")
	t.Setenv("TAILFIELD_STUDY_PARAMETERS", "{range: 0.4, 'power': 1}")
	study := []string{"study", smallStudy(t, dir)}
	succeed(t, append(study, "--out", whole)...)
	for name, value := range map[string]string{
		"SBATCH_EXPORT": "NONE", "SBATCH_PARTITION": "none", "SBATCH_MEM_PER_CPU": "900G", "SBATCH_ARRAY_INX": "1",
		"SBATCH_JOB_NAME": "other", "SBATCH_OUTPUT": "/dev/null", "SBATCH_TIMELIMIT": "7", "SBATCH_ACCOUNT": "site",
	} {
		t.Setenv(name, value)
	}
	study = append(study, "--shards", "2", "--partition", "test", "--memory", "500M", "--time", "10")
	if _, stderr, _ := call(t, append(study, "--print")...); !strings.Contains(stderr, "SBATCH_PARTITION") || strings.Contains(stderr, "SBATCH_ACCOUNT") {
		t.Errorf("--print must name the variables that would win, and no others: %s", stderr)
	}
	_, jobs := submit(t, study...)
	if got := output(t, "squeue", "--noheader", "--states=all", "--format=%l %a", "--jobs", jobs[1]); got != "10:00 site" {
		t.Errorf("the merge has the time and account %q, want the flag's and the site's", got)
	}
	t.Log(await(t, jobs))
	wantSameFolder(t, "results", whole)
}

// The arrays of the test's cluster end at index 4.
func TestSlurmKeepsToTheSizeOfAnArray(t *testing.T) {
	needSlurm(t)
	study := []string{"study", smallStudy(t, awkwardFolder(t)), "--memory", "500M"}
	refuse(t, append(study, "--slurm", "--shards", "5"), "5 shards", "MaxArraySize is 5", "--shards 4")
	said, jobs := submit(t, study...)
	if !strings.Contains(said, "shards 1-4 of 4") {
		t.Errorf("the default must be the most that fit:\n%s", said)
	}
	t.Log(await(t, jobs))
	succeed(t, append(study[:2:2], "--out", "begun", "--shard", "1/6")...)
	refuse(t, append(study, "--out", "begun", "--slurm"), "6 shards", "remove begun")
}
