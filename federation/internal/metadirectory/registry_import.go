package metadirectory

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/files/userfile"
)

// input is a registry with its last good export.
type input struct {
	Registry
	// taken is zero until there has been one.
	taken   time.Time
	file    userfile.File
	records []record
	// problem is why the export as it is now was not taken.
	problem error
}

func (m *Metadirectory) input(name string) *input {
	if i := slices.IndexFunc(m.inputs, func(in *input) bool { return in.Name == name }); i >= 0 {
		return m.inputs[i]
	}
	return nil
}

func digest(file userfile.File) string { return fmt.Sprintf("%x", sha256.Sum256(file.Data)) }

func (in *input) uploaded(content []byte) userfile.File {
	return userfile.File{Name: "the upload for " + in.Name, Data: content}
}

// refresh takes the registry's file, or the upload that stands in for it until it changes.
func (m *Metadirectory) refresh(ctx context.Context, in *input) error {
	file, readErr := in.Read()
	replaces, content, err := m.config.Store.Upload(ctx, in.Name)
	switch {
	case err != nil:
		return err
	case replaces == digest(file):
		return m.take(in, in.uploaded(content))
	case readErr != nil:
		return readErr
	}
	if err := m.take(in, file); err != nil || replaces == "" {
		return err
	}
	return m.config.Store.DropUpload(ctx, in.Name)
}

func (m *Metadirectory) take(in *input, file userfile.File) error {
	if !in.taken.IsZero() && file.Name == in.file.Name && bytes.Equal(file.Data, in.file.Data) {
		return nil
	}
	records, err := m.readExport(in.Name, file)
	if err == nil {
		in.taken, in.file, in.records = m.config.Env.Now(), file, records
	}
	return err
}

// upload puts an export in place of a registry's file, which it never writes to, and makes a run.
func (m *Metadirectory) upload(ctx context.Context, in *input, content []byte) (outcome, error) {
	if _, err := m.readExport(in.Name, in.uploaded(content)); err != nil {
		return outcome{}, err
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	file, _ := in.Read() // one that cannot be read is replaced until it can
	if err := m.config.Store.KeepUpload(ctx, in.Name, digest(file), content); err != nil {
		return outcome{}, err
	}
	return m.run(ctx), nil
}
