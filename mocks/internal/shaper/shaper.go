// Package shaper makes a mock slow, unreliable or narrow.
package shaper

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"
)

// Conditions is mocks.Conditions, which documents the fields.
type Conditions struct {
	Latency, Jitter time.Duration
	ErrorRate       float64
	Concurrency     int
	Seed            uint64
}

// Shaper applies conditions to a mock's requests. It is safe for concurrent use.
type Shaper struct {
	conditions Conditions
	slots      chan struct{}
	mutex      sync.Mutex
	random     *rand.Rand
}

// New returns a shaper, or nil, which lets everything pass at once, if the conditions ask for nothing.
func New(c Conditions) *Shaper {
	if c == (Conditions{Seed: c.Seed}) {
		return nil
	}
	s := &Shaper{conditions: c, random: rand.New(rand.NewPCG(c.Seed, 0))}
	if c.Concurrency > 0 {
		s.slots = make(chan struct{}, c.Concurrency)
	}
	return s
}

// Pass waits for a slot and for the latency, and then serves. It reports false if the request is to fail instead.
func (s *Shaper) Pass(ctx context.Context, serve func()) bool {
	if s == nil {
		serve()
		return true
	}
	if s.slots != nil {
		select {
		case s.slots <- struct{}{}:
			defer func() { <-s.slots }()
		case <-ctx.Done():
			return false
		}
	}
	delay, fails := s.draw()
	select {
	case <-time.After(delay):
	case <-ctx.Done():
		return false
	}
	if !fails {
		serve()
	}
	return !fails
}

func (s *Shaper) draw() (delay time.Duration, fails bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	c := s.conditions
	return c.Latency + time.Duration((2*s.random.Float64()-1)*float64(c.Jitter)), s.random.Float64() < c.ErrorRate
}
