package slurm

import (
	"regexp"
	"slices"
	"strings"
)

var overridePattern = regexp.MustCompile(`^TAILFIELD_\w+=`)

// overrides returns the variables that change the config. A site may keep the
// environment from its jobs, so the scripts set these themselves.
func (p Plan) overrides() (variables []string) {
	for _, variable := range p.Environment {
		if overridePattern.MatchString(variable) {
			variables = append(variables, variable)
		}
	}
	slices.Sort(variables)
	return variables
}

var (
	memoryVariables = []string{"SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"}
	// These would change the jobs' names, shards, logs or cores, or hold the merge back until the array ends.
	constantRivals = []string{
		"SBATCH_JOB_NAME", "SBATCH_ARRAY_INX", "SBATCH_OUTPUT", "SBATCH_ERROR",
		"SBATCH_CPUS_PER_TASK", "SBATCH_CPUS_PER_GPU", "SBATCH_WAIT",
	}
)

// Rivals names the variables that are set, and that sbatch would prefer to what the scripts say.
func (p Plan) Rivals() (names []string) {
	rivals := slices.Clone(constantRivals)
	for _, s := range p.settings() {
		if s.value != "" {
			rivals = append(rivals, s.rivals...)
		}
	}
	for _, variable := range p.Environment {
		if name := nameOf(variable); slices.Contains(rivals, name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// slurmEnvironment leaves out the rivals, and squeue's filters, which could hide shards that are queued.
func (p Plan) slurmEnvironment() []string {
	rivals := p.Rivals()
	return slices.DeleteFunc(slices.Clone(p.Environment), func(variable string) bool {
		return slices.Contains(rivals, nameOf(variable)) || strings.HasPrefix(variable, "SQUEUE_")
	})
}

func nameOf(variable string) string {
	name, _, _ := strings.Cut(variable, "=")
	return name
}
