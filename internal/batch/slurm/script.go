// Package slurm submits a job's shards as an array, and their merge as a job
// that waits for it. It keeps no state: the queue says what is under way.
package slurm

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/batch/shard"
)

// A Plan is what to run on a cluster.
type Plan struct {
	// Slurm gives the number of shards in all, and the resources of each job.
	config.Slurm
	// Name marks the plan's jobs in the queue, and no others. It is one plain word.
	Name string
	// Dir is where the commands run, and the merge leaves its log. Logs takes the shards' logs. Both are absolute.
	Dir, Logs string
	// Shard is the command that does a shard, given --shard i/n, and Merge the one that joins them.
	Shard, Merge []string
	// Environment is that of the user's command, as NAME=value.
	Environment []string
}

var (
	namesPattern  = regexp.MustCompile(`^[\w.+@][\w.+@,-]*$`)
	timePattern   = regexp.MustCompile(`^((\d+-)?\d+(:\d+){0,2}|(?i:infinite|unlimited))$`)
	memoryPattern = regexp.MustCompile(`^\d+(?i:[KMGT]B?)?$`)
	plainWord     = regexp.MustCompile(`^[\w@%+=:,./-]+$`)
)

// A setting is a key of the config, and the option of sbatch that it becomes.
type setting struct {
	key, option, value string
	pattern            *regexp.Regexp
	example            string
	// rivals are the variables that sbatch would prefer to the option.
	rivals []string
}

func (p Plan) settings() []setting {
	return []setting{
		{"partition", "partition", p.Partition, namesPattern, "a name such as batch", []string{"SBATCH_PARTITION"}},
		{"account", "account", p.Account, namesPattern, "a name such as climate", []string{"SBATCH_ACCOUNT"}},
		{"time", "time", p.Time, timePattern, "minutes, 2:30:00 or 1-12", []string{"SBATCH_TIMELIMIT"}},
		{"memory", "mem", p.Memory, memoryPattern, "a size such as 500M or 4G", memoryVariables},
	}
}

// Check refuses what a script could not hold as it is meant.
func (p Plan) Check() error {
	for _, s := range p.settings() {
		if s.value != "" && !s.pattern.MatchString(s.value) {
			return fault.Input("slurm.%s is %q; give %s", s.key, s.value, s.example)
		}
	}
	if min(p.Shards, p.CPUs) < 0 {
		return fault.Input("slurm.shards is %d and slurm.cpus is %d; neither can be negative", p.Shards, p.CPUs)
	}
	for _, path := range []string{p.Dir, p.Logs} {
		if strings.ContainsAny(path, "\\\r\n") {
			return fault.Input("Slurm cannot write logs to %q, which has a backslash or a line break; use another folder", path)
		}
	}
	return nil
}

// ArrayScript returns the script that runs some of the shards.
func (p Plan) ArrayScript(shards []int) string {
	return p.script(p.Name, filepath.Join(literal(p.Logs), "%a.log"), "#SBATCH --array="+shard.Ranges(shards)+"\n",
		fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d"`, quoted(p.Shard...), p.Shards))
}

// MergeScript returns the script that merges the shards. Its log is not with theirs, which a merge removes.
func (p Plan) MergeScript() string {
	return p.script(p.Name+"-merge", mergeLog(literal(p.Dir), "%j"), "", quoted(p.Merge...))
}

func mergeLog(dir, job string) string { return filepath.Join(dir, "tailfield-merge-"+job+".log") }

func (p Plan) script(name, log, more, command string) string {
	var s strings.Builder
	cpus := cmp.Or(p.CPUs, 1)
	fmt.Fprintf(&s, "#!/bin/sh\n#SBATCH --job-name=%s\n%s#SBATCH --cpus-per-task=%d\n", name, more, cpus)
	for _, setting := range p.settings() {
		if setting.value != "" {
			fmt.Fprintf(&s, "#SBATCH --%s=%s\n", setting.option, setting.value)
		}
	}
	fmt.Fprintf(&s, "#SBATCH --output=\"%s\"\n", strings.ReplaceAll(log, `"`, `\"`))
	fmt.Fprintf(&s, "cd %s || exit\n", quoted(p.Dir))
	for _, override := range p.overrides() {
		fmt.Fprintf(&s, "export %s\n", quoted(override))
	}
	fmt.Fprintf(&s, "exec %s --jobs %d\n", command, cpus)
	return s.String()
}

// literal keeps Slurm from reading a path as a pattern.
func literal(path string) string { return strings.ReplaceAll(path, "%", "%%") }

// quoted writes words so that a shell reads them back as they are.
func quoted(words ...string) string {
	out := make([]string, len(words))
	for i, word := range words {
		out[i] = word
		if !plainWord.MatchString(word) {
			out[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(out, " ")
}
