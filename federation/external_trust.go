package federation

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
)

// firstTryTimeout is how long the first try of a URL that may be awaited lasts. The software may itself be waiting for our metadata.
const firstTryTimeout = 2 * time.Second

// externalTrust is a metadata document that is trusted, or is to be.
type externalTrust struct {
	// number tells the order in which they were asked for.
	number uint64
	// document is nil while its URL is awaited.
	document []byte
	// terms has the source too, which is empty for a document that was handed in.
	terms    scenario.Trust
	entities []control.Entity
	// configured means that the scenario or the options name it, so that a reset keeps it.
	configured bool
}

func (t externalTrust) id() string { return strconv.FormatUint(t.number, 10) }

func (t externalTrust) controlTrust(waiting string) control.Trust {
	return control.Trust{ID: t.id(), Source: t.terms.Metadata, Configured: t.configured, Waiting: waiting, Entities: append([]control.Entity{}, t.entities...)}
}

// Trust adds each SP in a metadata document as a client of the IdPs and the
// proxy, with every attribute, and each IdP as an upstream of the proxy at level 2.
func (f *Federation) Trust(document []byte) error {
	return f.addTrust(context.Background(), &externalTrust{number: f.trustCount.Add(1), document: slices.Clone(document)})
}

// addTrust fills in the entities. A document takes the place of an earlier one with the same.
func (f *Federation) addTrust(ctx context.Context, added *externalTrust) (err error) {
	f.changing.Lock()
	defer f.changing.Unlock()
	if f.closed {
		return errClosed
	}
	if ctx.Err() != nil { // it was withdrawn while it waited for the lock
		return ctx.Err()
	}
	if added.entities, err = trustDocument(f.current.Load(), *added); err != nil {
		return err
	}
	f.setup.trusted = append(slices.DeleteFunc(slices.Clone(f.setup.trusted), func(old externalTrust) bool {
		return slices.EqualFunc(old.entities, added.entities, func(a, b control.Entity) bool { return a.ID == b.ID && a.SP == b.SP && a.IdP == b.IdP })
	}), *added)
	if i := slices.IndexFunc(f.configured, func(o externalTrust) bool { return o.number == added.number }); i >= 0 {
		f.configured[i] = *added
	}
	f.awaited.withdraw(func(o externalTrust) bool { return o.terms.Metadata == added.terms.Metadata })
	return nil
}

func (f *Federation) trustConfigured(ctx context.Context) error {
	configure := func(from userfile.File, terms scenario.Trust) error {
		wanted := externalTrust{number: f.trustCount.Add(1), terms: terms, configured: true}
		f.changing.Lock()
		f.configured = append(f.configured, wanted)
		f.changing.Unlock()
		_, err := f.trustSource(ctx, from, wanted, f.options.AwaitTrust)
		return err
	}
	for _, entry := range f.runtime.Scenario.Trust {
		if err := configure(f.runtime.Scenario.File, entry.Value); err != nil {
			return entry.At.Errorf("%w", err)
		}
	}
	for _, source := range f.options.Trust {
		if err := configure(userfile.File{}, scenario.Trust{Metadata: source}); err != nil {
			return err
		}
	}
	return nil
}

// trustSource reads and admits a document. With wait, a URL that does not answer is no error.
func (f *Federation) trustSource(ctx context.Context, from userfile.File, wanted externalTrust, wait bool) (control.Trust, error) {
	first := ctx
	wait = wait && metadata.IsWebURL(wanted.terms.Metadata)
	if wait {
		var cancel context.CancelFunc
		first, cancel = context.WithTimeout(ctx, firstTryTimeout)
		defer cancel()
	}
	file, err := f.runtime.ReadMetadata(first, from, wanted.terms.Metadata)
	if err != nil && wait {
		f.awaitTrust(wanted, err.Error())
		return wanted.controlTrust(err.Error()), nil
	}
	if err == nil {
		err = f.trustFile(ctx, &wanted, file)
	}
	return wanted.controlTrust(""), err
}

func (f *Federation) trustFile(ctx context.Context, wanted *externalTrust, file userfile.File) error {
	wanted.document = file.Data
	if err := f.addTrust(ctx, wanted); err != nil {
		return fmt.Errorf("metadata %s: %w", file.Name, err)
	}
	return nil
}

func (f *Federation) awaitTrust(wanted externalTrust, cause string) {
	f.awaited.add(wanted, cause, func(ctx context.Context, failed func(error)) {
		_ = f.runtime.Await(ctx, wanted.terms.Metadata, func(file userfile.File) error { return f.trustFile(ctx, &wanted, file) }, failed)
	})
}

// configuredTrust returns the configured documents that were read, and awaits the rest and no others. The caller holds the lock.
func (f *Federation) configuredTrust() (read []externalTrust) {
	f.awaited.withdraw(func(externalTrust) bool { return true })
	for _, o := range f.configured {
		if o.document == nil {
			f.awaitTrust(o, "it has not answered yet")
		} else {
			read = append(read, o)
		}
	}
	return read
}

func (cb controlBackend) Trusted() (all []control.Trust) {
	cb.changing.Lock()
	defer cb.changing.Unlock()
	for _, o := range cb.setup.trusted {
		all = append(all, o.controlTrust(""))
	}
	for _, pending := range cb.awaited.list() {
		all = append(all, pending.controlTrust(pending.cause))
	}
	return all
}

func (cb controlBackend) AddTrust(ctx context.Context, offer control.TrustRequest) (_ control.Trust, err error) {
	wanted := externalTrust{number: cb.trustCount.Add(1), terms: cb.termsOf(offer.URL)}
	if wanted.document, err = offer.Document(); err != nil {
		return control.Trust{}, err
	}
	wanted.terms.Release = cmp.Or(offer.Release, wanted.terms.Release)
	if offer.Level != "" {
		if wanted.terms.Level, err = loa.Parse(offer.Level); err != nil {
			return control.Trust{}, err
		}
	}
	if wanted.document == nil {
		return cb.trustSource(ctx, userfile.File{}, wanted, offer.Wait)
	}
	if err := cb.addTrust(ctx, &wanted); err != nil {
		return control.Trust{}, fmt.Errorf("the metadata cannot be used: %w", err)
	}
	return wanted.controlTrust(""), nil
}

// termsOf lets a URL that is fetched again keep its level and release.
func (f *Federation) termsOf(address string) scenario.Trust {
	f.changing.Lock()
	defer f.changing.Unlock()
	for _, o := range slices.Backward(f.setup.trusted) {
		if address != "" && o.terms.Metadata == address {
			return o.terms
		}
	}
	return scenario.Trust{Metadata: address}
}

// RemoveTrust restarts the parties, so that no session of that software lives on.
func (cb controlBackend) RemoveTrust(ctx context.Context, id string) error {
	meant := func(o externalTrust) bool { return o.id() == id }
	cb.changing.Lock()
	defer cb.changing.Unlock()
	if cb.awaited.withdraw(meant) {
		return nil
	}
	next := cb.setup
	next.trusted = slices.DeleteFunc(slices.Clone(next.trusted), meant)
	if len(next.trusted) == len(cb.setup.trusted) {
		return control.NotFound("no trusted metadata has the ID %q", id)
	}
	return cb.restart(ctx, next, nil)
}
