package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A hierarchy is where one version of control groups keeps its accounts.
type hierarchy struct {
	root, limit, usage string
	// cache is the line of memory.stat with the part of the usage that the kernel can drop.
	cache string
}

var (
	version1 = hierarchy{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"}
	version2 = hierarchy{"sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"}
)

// freeOnLinux returns the least that the machine, and each control group around the process, has left.
func freeOnLinux(system fs.FS) (bytes float64, known bool) {
	var free []float64
	if kB, ok := number(system, "proc/meminfo", "MemAvailable:"); ok {
		free = append(free, 1024*kB)
	}
	groups, _ := fs.ReadFile(system, "proc/self/cgroup") // Without the file there are none.
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			free = append(free, version2.left(system, fields[2])...)
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			free = append(free, version1.left(system, fields[2])...)
		}
	}
	if free == nil {
		return 0, false
	}
	return max(0, slices.Min(free)), true
}

// left returns what is left under the limits of a group and of those above it.
func (h hierarchy) left(system fs.FS, group string) (free []float64) {
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		if limit, ok := number(system, path.Join(h.root, group, h.limit), ""); ok {
			usage, _ := number(system, path.Join(h.root, group, h.usage), "")
			cache, _ := number(system, path.Join(h.root, group, "memory.stat"), h.cache+" ")
			free = append(free, limit-max(0, usage-cache))
		}
		if group == "/" {
			return free
		}
	}
}

// number reads the number after a label at the start of a line.
func number(system fs.FS, file, label string) (float64, bool) {
	text, _ := fs.ReadFile(system, file) // A file that cannot be read has no such line.
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			v, err := strconv.ParseFloat(word, 64)
			return v, err == nil
		}
	}
	return 0, false
}
