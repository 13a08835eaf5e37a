package federation

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/userfile"
)

// retryEvery is the pause between tries of a metadata URL that does not answer.
const retryEvery = 500 * time.Millisecond

// outsider is a metadata document that is trusted.
type outsider struct {
	document []byte
	terms    scenario.Trust
	// configured means that the scenario or the options name it, so that a reset keeps it.
	configured bool
}

// Trust adds each SP in a metadata document as a client of the IdPs and the
// proxy, with every attribute, and each IdP as an upstream of the proxy at level 2.
func (f *Federation) Trust(document []byte) error {
	return f.admit(outsider{document: slices.Clone(document)})
}

func (f *Federation) admit(added outsider) error {
	f.changing.Lock()
	defer f.changing.Unlock()
	if f.closed {
		return errClosed
	}
	err := f.current.Load().trust(added)
	if err == nil {
		f.setup.outsiders = append(slices.Clip(f.setup.outsiders), added)
	}
	return err
}

func (f *Federation) trustOutsiders(ctx context.Context) error {
	for _, entry := range f.scenario.Trust {
		if err := f.trustSource(ctx, f.scenario.File, entry.Value); err != nil {
			return entry.At.Errorf("%w", err)
		}
	}
	for _, source := range f.options.Trust {
		if err := f.trustSource(ctx, userfile.File{}, scenario.Trust{Metadata: source}); err != nil {
			return err
		}
	}
	return nil
}

func (f *Federation) trustSource(ctx context.Context, from userfile.File, terms scenario.Trust) error {
	admit := func(file userfile.File) error {
		if err := f.admit(outsider{file.Data, terms, true}); err != nil {
			return fmt.Errorf("metadata %s: %w", file.Name, err)
		}
		return nil
	}
	if f.options.AwaitTrust && metadata.IsWebURL(terms.Metadata) {
		// Not for long, since the software may itself be waiting for our metadata.
		brief, cancel := context.WithTimeout(ctx, 2*time.Second)
		defer cancel()
		file, err := f.readMetadata(brief, from, terms.Metadata)
		if err == nil {
			return admit(file)
		}
		f.awaited.add(terms.Metadata, func(ctx context.Context) { _ = f.await(ctx, terms.Metadata, admit) })
		return nil
	}
	file, err := f.readMetadata(ctx, from, terms.Metadata)
	if err != nil {
		return err
	}
	return admit(file)
}

func (g *ground) readMetadata(ctx context.Context, from userfile.File, source string) (file userfile.File, err error) {
	if !metadata.IsWebURL(source) {
		if file, err = from.Beside(source); err != nil {
			err = fmt.Errorf("metadata: %w", err)
		}
		return file, err
	}
	file.Name = source
	if file.Data, err = userfile.Fetch(ctx, g.env.Client, source); err != nil {
		err = fmt.Errorf("metadata %s: %w", source, err)
	}
	return file, err
}

// await tries a URL until what it serves is taken, or ctx ends. It logs each new cause once.
func (g *ground) await(ctx context.Context, address string, take func(userfile.File) error) error {
	for last := ""; ; {
		file, err := g.readMetadata(ctx, userfile.File{}, address)
		if err == nil {
			err = take(file)
		}
		if err == nil {
			g.env.Log.Info("Metadata is now trusted", "url", address)
			return nil
		}
		if err.Error() != last && ctx.Err() == nil {
			last = err.Error()
			g.env.Log.Warn("Waiting for metadata", "cause", last)
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(retryEvery):
		}
	}
}

// awaited is the metadata URLs that are still being tried.
type awaited struct {
	mutex   sync.Mutex
	pending []string
	cancels []context.CancelFunc
	running sync.WaitGroup
}

func (a *awaited) add(address string, try func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.pending, a.cancels = append(a.pending, address), append(a.cancels, cancel)
	a.running.Go(func() {
		try(ctx)
		a.mutex.Lock()
		defer a.mutex.Unlock()
		i := slices.Index(a.pending, address)
		a.pending = slices.Delete(a.pending, i, i+1)
	})
}

func (a *awaited) list() []string {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return slices.Clone(a.pending)
}

// stop must not be called beside add.
func (a *awaited) stop() {
	for _, cancel := range a.cancels {
		cancel()
	}
	a.running.Wait()
}
