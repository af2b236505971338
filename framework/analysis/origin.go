package analysis

import (
	"errors"
	"fmt"

	"github.com/tailfield/tailfield/internal/model/fit"
)

// An origin is where an analysis came from, which decides what it can do beside predicting.
type origin interface {
	// fitting returns the detail of the fits, or an error that ends in what was to be done with it.
	fitting(done string) (*fit.Fitting, error)
	// folder returns the result folder, by which other processes can open the same fits.
	folder() (string, error)
}

// fresh is a fit of this process.
type fresh struct{ *fit.Fitting }

func (f fresh) fitting(string) (*fit.Fitting, error) { return f.Fitting, nil }

func (fresh) folder() (string, error) {
	return "", errors.New("only an analysis that was opened from a folder can be mapped in shards")
}

// folder is a result that was opened.
type folder string

func (f folder) fitting(done string) (*fit.Fitting, error) {
	return nil, fmt.Errorf("this analysis was opened from %s, and only a fresh fit can be %s", string(f), done)
}

func (f folder) folder() (string, error) { return string(f), nil }

// extended is an analysis to which readings were added.
type extended struct{ origin }

func (extended) fitting(done string) (*fit.Fitting, error) {
	return nil, fmt.Errorf("readings were added to this analysis, and only a fit as it was made can be %s", done)
}
