package peers

import (
	"io/fs"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/testenv/docker"
)

// Measured is a peer in a container, for benchmarks.
type Measured struct {
	*Peer
	CPU func() (time.Duration, error)
}

// StartMeasured is Start for a peer in a container, with files laid over the image's from the root down.
// The peer's key is work/key.pem with work/cert.pem, and is made only if the files have none.
func StartMeasured(t testing.TB, kind Kind, files fs.FS, documents ...[]byte) *Measured {
	t.Helper()
	p := &Peer{Kind: kind}
	c := newContainer(t, p)
	p.process = c
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, path)
		if err != nil {
			return err
		}
		return c.container.CopyToContainer(t.Context(), content, "/"+path, 0o644)
	})
	if err != nil {
		t.Fatalf("%s: %v", kind, err)
	}
	return &Measured{Peer: p.begin(t, documents), CPU: docker.CPUClock(t, c.container)}
}
