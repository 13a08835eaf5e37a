package hosting

import (
	"context"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
)

// retryEvery is the pause between tries of a metadata URL that does not answer.
const retryEvery = 500 * time.Millisecond

// Await tries a URL until what it serves is taken, or ctx ends. It logs each new cause once, and passes it to failed.
func (rt *Runtime) Await(ctx context.Context, address string, take func(userfile.File) error, failed func(error)) error {
	for last := ""; ; {
		file, err := rt.ReadMetadata(ctx, userfile.File{}, address)
		if err == nil {
			err = take(file)
		}
		if err == nil {
			rt.Env.Log.Info("Metadata is now trusted", "url", address)
			return nil
		}
		if err.Error() != last && ctx.Err() == nil {
			last = err.Error()
			rt.Env.Log.Warn("Waiting for metadata", "cause", last)
			failed(err)
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(retryEvery):
		}
	}
}

// ReadMetadata fetches a URL, or reads a file whose path is relative to from.
func (rt *Runtime) ReadMetadata(ctx context.Context, from userfile.File, source string) (file userfile.File, err error) {
	if !metadata.IsWebURL(source) {
		if file, err = from.Beside(source); err != nil {
			err = fmt.Errorf("metadata: %w", err)
		}
		return file, err
	}
	file.Name = source
	if file.Data, err = userfile.Fetch(ctx, rt.Env.Client, source); err != nil {
		err = fmt.Errorf("metadata %s: %w", source, err)
	}
	return file, err
}
