package partners

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/state"
)

const changesFormat = 1

// storedChanges is what the administrator has changed, as it is stored.
type storedChanges struct {
	Format   int        `json:"format"`
	Added    []addition `json:"added"`
	Disabled []string   `json:"disabled"`
}

type addition struct {
	EntityID string `json:"entity_id"`
	// Metadata is empty for a candidate, whose addresses may differ from one start to the next.
	Metadata string `json:"metadata,omitempty"`
	role     *metadata.Role
}

func (c *registry) resume() error {
	kept := &storedChanges{Format: changesFormat}
	c.changes.Store(kept)
	if c.settings.File == "" {
		return nil
	}
	file, err := userfile.Read(c.settings.File)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if err := c.decode(file.Data, kept); err != nil {
		return fmt.Errorf("%s: %w; fix it, or delete it to go back to the first partners", file.Name, err)
	}
	return nil
}

func (c *registry) decode(data []byte, kept *storedChanges) error {
	text, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	kept.Format = 0
	if err := json.Unmarshal(text, kept); err != nil {
		return err
	}
	if kept.Format != changesFormat {
		return fmt.Errorf("it has format %d: expected %d", kept.Format, changesFormat)
	}
	for i, a := range kept.Added {
		if a.Metadata != "" {
			if kept.Added[i].role, err = c.read([]byte(a.Metadata)); err != nil {
				return err
			}
		}
	}
	return nil
}

// change edits a copy of the stored changes, which takes effect only once it is stored.
func (c *registry) change(edit func(*storedChanges) error) error {
	c.changing.Lock()
	defer c.changing.Unlock()
	now := c.changes.Load()
	next := &storedChanges{Format: changesFormat, Added: slices.Clone(now.Added), Disabled: slices.Clone(now.Disabled)}
	if err := edit(next); err != nil {
		return err
	}
	if c.settings.File != "" {
		data, err := json.MarshalIndent(next, "", "  ")
		if err == nil {
			err = state.Replace(c.settings.File, append(data, '\n'))
		}
		if err != nil {
			return fmt.Errorf("the change could not be stored: %w", err)
		}
	}
	c.changes.Store(next)
	return nil
}

// add takes a partner's new metadata in place of what was added before.
func (c *registry) add(added addition) error {
	return c.change(func(next *storedChanges) error {
		i := slices.IndexFunc(next.Added, func(a addition) bool { return a.EntityID == added.EntityID })
		switch {
		case i >= 0:
			next.Added[i] = added
		case c.peers.IncludingDisabled().Find(added.EntityID) != nil:
			return fmt.Errorf("%s is a partner already, and its metadata does not come from this page", added.EntityID)
		default:
			next.Added = append(next.Added, added)
		}
		return nil
	})
}

func (c *registry) setDisabled(entityID string, disabled bool) error {
	return c.change(func(next *storedChanges) error {
		next.Disabled = slices.DeleteFunc(next.Disabled, func(id string) bool { return id == entityID })
		if disabled {
			next.Disabled = append(next.Disabled, entityID)
		}
		return nil
	})
}
