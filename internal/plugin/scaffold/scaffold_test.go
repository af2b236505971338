package scaffold

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// The command's tests build and run what Write writes.
func TestBadRequestsWriteNothing(t *testing.T) {
	parent := t.TempDir()
	mine := filepath.Join(parent, "mine")
	if err := os.WriteFile(mine, []byte("my work"), 0o644); err != nil {
		t.Fatal(err)
	}
	for name, sdk := range map[string]string{
		"mine": "../../..", `a"b`: "../../..", "two words": "../../..", "v2": "../../..", "no/parent": "../../..", "no-checkout": parent,
	} {
		if _, err := Write(Request{Dir: filepath.Join(parent, name), Language: "go", Kind: "copula", SDK: sdk}); !fault.IsInput(err) {
			t.Errorf("%s: got %v, want an error in the input", name, err)
		}
	}
	entries, _ := os.ReadDir(parent)
	if kept, _ := os.ReadFile(mine); len(entries) != 1 || string(kept) != "my work" {
		t.Errorf("the folder holds %v, and the file %q", entries, kept)
	}
}
