package plugin

import (
	"context"
	"fmt"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// A shelf keeps fits or kernels under the handles by which the host refers to them.
type shelf[T any] struct {
	mu    sync.Mutex
	last  uint64
	items map[uint64]T
}

func (s *shelf[T]) put(item T) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.items == nil {
		s.items = map[uint64]T{}
	}
	s.last++
	s.items[s.last] = item
	return s.last
}

func (s *shelf[T]) get(handle uint64) (T, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	item, ok := s.items[handle]
	if !ok {
		return item, fmt.Errorf("nothing is kept under the handle %d", handle)
	}
	return item, nil
}

func (s *shelf[T]) release(_ context.Context, handle *protocol.Handle) (*protocol.Released, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.items, handle.GetId())
	return &protocol.Released{}, nil
}

// objection marks an error as one in the user's options or data.
func objection(err error) error { return status.Error(codes.InvalidArgument, err.Error()) }
