// Package memory refuses work that would not fit in memory, before it starts.
package memory

import (
	"fmt"
	"os"
	"runtime/metrics"
	"strconv"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// Variable names the environment variable that gives the GB available, in place of what the system says.
const Variable = "TAILFIELD_MEMORY_GB"

const (
	gigabyte = 1e9
	// assumed is available where the system does not say.
	assumed = 16 * gigabyte
)

// Available returns the bytes that the process may take beyond those that it uses now.
func Available() float64 {
	if given, err := strconv.ParseFloat(os.Getenv(Variable), 64); err == nil && given > 0 {
		return given * gigabyte
	}
	free, known := freeOnLinux(os.DirFS("/"))
	if !known {
		return assumed
	}
	// The system counts as used what the heap holds for reuse.
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(idle)
	return free + float64(idle[0].Value.Uint64())
}

// Check returns an input error if so many more bytes are not available. They are a float, as a product of sizes may overflow.
// What is the subject of "needs", as in "a joint draw at 90000 sites", and wayOut is an order, as in "use a coarser grid".
func Check(bytes float64, what, wayOut string) error {
	if text := os.Getenv(Variable); text != "" {
		if given, err := strconv.ParseFloat(text, 64); err != nil || !(given > 0) {
			return fault.Input("%s is %q; give a number of GB such as 8, or unset it", Variable, text)
		}
	}
	available := Available()
	if bytes <= available {
		return nil
	}
	return fault.Input("%s needs about %s of memory, and %s is available; %s. If the machine has more, set %s",
		what, size(bytes), size(available), wayOut, Variable)
}

func size(bytes float64) string {
	switch {
	case bytes >= 10*gigabyte:
		return fmt.Sprintf("%.0f GB", bytes/gigabyte)
	case bytes >= gigabyte:
		return fmt.Sprintf("%.1f GB", bytes/gigabyte)
	}
	return fmt.Sprintf("%.3g MB", bytes/1e6)
}
