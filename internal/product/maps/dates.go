package maps

import (
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

// Rows returns the rows to map, in order and each once. No dates stand for the lowest, the highest and the latest.
func Rows(p *framework.Panel, texts []string) ([]int, error) {
	if len(texts) == 0 {
		texts = []string{"lowest", "highest", "latest"}
	}
	rows, err := dataset.Rows(p, texts)
	if err != nil {
		return nil, fmt.Errorf("map.dates: %w", err)
	}
	slices.Sort(rows)
	return slices.Compact(rows), nil
}
