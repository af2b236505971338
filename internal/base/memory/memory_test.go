package memory

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/tailfield/tailfield/internal/base/fault"
)

func TestTheTightestLimitCounts(t *testing.T) {
	const machine = "MemTotal: 900 kB\nMemAvailable:     100 kB\n"
	for want, contents := range map[float64]map[string]string{
		102400: {"proc/meminfo": machine, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		700: {
			"proc/meminfo": machine, "proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "5000\n",
			"sys/fs/cgroup/job/memory.max": "1000\n", "sys/fs/cgroup/job/memory.current": "400\n", "sys/fs/cgroup/job/memory.stat": "anon 300\ninactive_file 100\n",
		},
		1500: {
			"proc/meminfo": machine, "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/1f\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n", "sys/fs/cgroup/memory/memory.usage_in_bytes": "500\n",
		},
	} {
		system := fstest.MapFS{}
		for name, text := range contents {
			system[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got, known := freeOnLinux(system); got != want || !known {
			t.Errorf("got %g, want %g", got, want)
		}
	}
	if _, known := freeOnLinux(fstest.MapFS{}); known {
		t.Error("a system without /proc is known")
	}
}

func TestARefusalNamesTheWorkAndTheWayOut(t *testing.T) {
	t.Setenv(Variable, "0.5")
	if err := Check(4e8, "a map", "crop it"); err != nil {
		t.Error(err)
	}
	const want = "a map needs about 3.2 GB of memory, and 500 MB is available; crop it"
	if err := Check(3.2e9, "a map", "crop it"); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v", err)
	}
	t.Setenv(Variable, "8G")
	if err := Check(1, "a map", "crop it"); !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}
