package rbridge

import "sync"

// A pool lets calls overlap, which R does not. It starts a session only when all
// others are busy, and the host makes at most --jobs calls at once.
type pool struct {
	// code is read once, so that all sessions have the same even if the file is edited.
	path, code string

	mu   sync.Mutex
	idle []*session
}

// call sends a request, and has read take the reply unless R failed.
func (p *pool) call(r *request, read func(reply)) error {
	s := p.take()
	defer p.put(s)
	err := s.call(r)
	if err == nil {
		read(s.reply)
	}
	return err
}

func (p *pool) take() *session {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		defer p.mu.Unlock()
		s := p.idle[last]
		p.idle = p.idle[:last]
		return s
	}
	p.mu.Unlock()
	s, err := start(p.path, p.code)
	if err != nil {
		quit(err)
	}
	return s
}

func (p *pool) put(s *session) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, s)
}
