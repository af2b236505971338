package fit

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// An Outside is a margin or a covariance that a plugin serves. One whose Source has no path is none.
type Outside[Part any] struct {
	Source host.Source
	// Program and SHA256 are those of the file, once it has been started.
	Program, SHA256 string

	key     string // of the config
	open    func(*host.Process, context.Context) (Part, error)
	mu      sync.Mutex
	process *host.Process
	part    Part
}

// OutsideMargin returns the plugin that a config names as its margin.
func OutsideMargin(cfg config.Config) *Outside[framework.Margin] {
	source := SourceOf(cfg, config.Model{Plugin: cfg.Margin.Plugin, SHA256: cfg.Margin.SHA256})
	return &Outside[framework.Margin]{Source: source, key: "margin.plugin", open: (*host.Process).Margin}
}

// OutsideCovariance returns the plugin that some keys of a config name as a covariance.
func OutsideCovariance(cfg config.Config, keys config.Covariance) *Outside[framework.Covariance] {
	source := SourceOf(cfg, config.Model{Plugin: keys.Plugin, SHA256: keys.SHA256})
	return &Outside[framework.Covariance]{Source: source, key: "covariance.plugin", open: (*host.Process).Covariance}
}

// Named reports whether there is a plugin.
func (o *Outside[Part]) Named() bool { return o != nil && o.Source.Path != "" }

// Find refuses a plugin whose file does not exist.
func (o *Outside[Part]) Find() error {
	if !o.Named() {
		return nil
	}
	if err := host.Find(o.Source); err != nil {
		return fmt.Errorf("%s: %w", o.key, err)
	}
	return nil
}

// Start runs the plugin unless it is running, and returns what it serves. With no plugin it returns the other part.
func (o *Outside[Part]) Start(ctx context.Context, other Part) (Part, error) {
	if !o.Named() {
		return other, nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.process != nil {
		return o.part, nil
	}
	process, err := host.Start(ctx, o.Source)
	if err != nil {
		return other, fmt.Errorf("%s: %w", o.key, errors.New(err.Error())) // as for a family, that is no fault of the input
	}
	if o.part, err = o.open(process, ctx); err != nil {
		_ = process.Close() // it is gone either way
		return other, fmt.Errorf("%s: %w", o.key, err)
	}
	o.process, o.Program, o.SHA256 = process, process.Path, process.SHA256
	return o.part, nil
}

// running returns the process, or nil.
func (o *Outside[Part]) running() *host.Process {
	if o == nil {
		return nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.process
}

// Failure returns what has gone wrong with the running plugin. That explains any other error, and spoils any result.
func (o *Outside[Part]) Failure() error { return o.running().Failure() }

// Stop ends the plugin, if it is running.
func (o *Outside[Part]) Stop() {
	if process := o.running(); process != nil {
		_ = process.Close() // it is gone either way
		o.mu.Lock()
		defer o.mu.Unlock()
		o.process = nil
	}
}

// Attend makes ctx the context of the calls to outside margins and covariances, whose methods take none.
func (s *Set) Attend(ctx context.Context) {
	s.OutsideMargin.running().Attend(ctx)
	for _, m := range s.Models {
		m.OutsideCovariance.running().Attend(ctx)
	}
}
