package federation

import (
	"context"
	"path/filepath"

	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/store"
)

const databaseFile = "accounts.db"

func (f *assembly) openStore(ctx context.Context) (err error) {
	if f.scenario.First(scenario.RoleProxy) == nil {
		return nil
	}
	path, durability := f.folder.Path(databaseFile), store.Durable
	if !f.options.KeepAccounts || !f.layout.serves(f.scenario.First(scenario.RoleProxy).Name) {
		scratch, err := f.scratchFolder()
		if err != nil {
			return err
		}
		path, durability = filepath.Join(scratch, databaseFile), store.Throwaway
	}
	if f.store, err = store.Open(ctx, f.env, path, durability); err == nil {
		f.closers = append(f.closers, f.store.Close)
	}
	return err
}

// databaseReady serves /readyz.
func (*assembly) databaseReady(context.Context) error { return nil }
