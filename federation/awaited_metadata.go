package federation

import (
	"context"
	"slices"
	"sync"
)

// awaitedMetadata is the metadata URLs that are still being tried.
type awaitedMetadata struct {
	mutex   sync.Mutex
	pending []*pending
	stopped bool
	running sync.WaitGroup
}

type pending struct {
	externalTrust
	// cause is why the last try failed.
	cause  string
	cancel context.CancelFunc
}

// add runs try until the externalTrust is withdrawn. It takes the place of one with the same URL.
func (a *awaitedMetadata) add(wanted externalTrust, cause string, try func(ctx context.Context, failed func(error))) {
	a.withdraw(func(o externalTrust) bool { return o.terms.Metadata == wanted.terms.Metadata })
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.stopped {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	added := &pending{wanted, cause, cancel}
	a.pending = append(a.pending, added)
	a.running.Go(func() {
		try(ctx, func(err error) {
			a.mutex.Lock()
			defer a.mutex.Unlock()
			added.cause = err.Error()
		})
	})
}

// withdraw reports whether it meant any.
func (a *awaitedMetadata) withdraw(meant func(externalTrust) bool) (found bool) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.pending = slices.DeleteFunc(a.pending, func(p *pending) bool {
		if !meant(p.externalTrust) {
			return false
		}
		p.cancel()
		found = true
		return true
	})
	return found
}

func (a *awaitedMetadata) list() (all []pending) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, p := range a.pending {
		all = append(all, *p)
	}
	return all
}

// configured returns the URLs that the scenario or the options name.
func (a *awaitedMetadata) configured() (addresses []string) {
	for _, p := range a.list() {
		if p.configured {
			addresses = append(addresses, p.terms.Metadata)
		}
	}
	return addresses
}

func (a *awaitedMetadata) stop() {
	a.mutex.Lock()
	a.stopped = true
	a.mutex.Unlock()
	a.withdraw(func(externalTrust) bool { return true })
	a.running.Wait()
}
