package operator

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/files/userfile"
)

// change makes an edit and saves it, or leaves everything as it was.
func (o *Operator) change(edit func() error) error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	records, byID, signer, bad := slices.Clone(o.records), maps.Clone(o.byID), o.signer, o.badMetadata
	err := edit()
	if err == nil {
		err = o.save()
	}
	if err != nil {
		o.records, o.byID, o.signer, o.badMetadata = records, byID, signer, bad
		return err
	}
	o.whole, o.export = nil, nil
	return nil
}

// add is Register for the administrator, who may also replace what the administrator registered.
func (o *Operator) add(application Application, at time.Time, removed bool) error {
	records, err := o.validate(application, at)
	for _, r := range records {
		if earlier, unknown := o.find(r.ID); unknown == nil && !earlier.added {
			return fmt.Errorf("%s is registered already, by the scenario", r.ID)
		}
		r.added, r.removed = true, removed
		if err := o.putRecord(r); err != nil {
			return err
		}
	}
	return err
}

func (o *Operator) setRemoved(entityID string, removed bool) error {
	r, err := o.find(entityID)
	if err != nil {
		return err
	}
	r.removed = removed
	return o.putRecord(&r)
}

// Reload fetches an entity's metadata again. Anyone may ask for that, since it comes from the URL that was registered.
func (o *Operator) Reload(ctx context.Context, entityID string) (err error) {
	o.reloading.Lock()
	defer o.reloading.Unlock()
	o.mutex.Lock()
	earlier, err := o.find(entityID)
	o.mutex.Unlock()
	if err != nil {
		return err
	}
	if earlier.source == "" {
		return fmt.Errorf("%s was not registered by a URL", entityID)
	}
	application := earlier.application()
	if application.Document, err = userfile.Fetch(ctx, o.config.Env.Client, earlier.source); err != nil {
		return fmt.Errorf("%s: %w", earlier.source, err)
	}
	records, err := o.validate(application, o.config.Env.Now())
	if err != nil {
		return fmt.Errorf("%s: %w", earlier.source, err)
	}
	i := slices.IndexFunc(records, func(r *record) bool { return r.ID == entityID })
	if i < 0 {
		return fmt.Errorf("%s no longer describes %s", earlier.source, entityID)
	}
	return o.change(func() error {
		latest := o.records[o.byID[entityID]]
		records[i].registered, records[i].removed = latest.registered, latest.removed
		return o.putRecord(records[i])
	})
}
