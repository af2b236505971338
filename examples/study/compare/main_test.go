package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCompare(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.csv")
	study := "family,estimator,stations,times,parameter,rmse,failed\nm2,ranks,10,500,range,0.14,3\nm2,ranks,10,500,beta_0,0.125,3\n"
	if err := os.WriteFile(path, []byte(study), 0o644); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := compare(&out, []string{"../paper.csv", path}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| ranks | 10 | 500 | **0.140** / 0.07 | 0.125 / 0.25 | 3 |", "over 2 cells is 1.25. The largest is 2.00, and 1 are"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}
