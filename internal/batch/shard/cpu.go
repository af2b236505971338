package shard

import (
	"os"
	"runtime"
	"strings"

	"golang.org/x/sys/cpu"
)

// CPU names the kind of this machine's processor, with the instructions that change how sums round.
func CPU() string {
	kind := runtime.GOARCH
	if cpu.X86.HasAVX2 {
		kind += "+avx2"
	}
	if cpu.X86.HasFMA {
		kind += "+fma"
	}
	if cpu.X86.HasAVX512F {
		kind += "+avx512"
	}
	info, _ := os.ReadFile("/proc/cpuinfo") // other systems go without the model
	for line := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return kind + " " + strings.TrimSpace(model)
		}
	}
	return kind
}
