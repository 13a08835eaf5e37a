package state

import (
	"os"
	"path/filepath"
)

// Replace gives the file at path that content. Readers see the old content or the new, whole.
func Replace(path string, content []byte) error {
	return Folder{path: filepath.Dir(path)}.draft(content, func(draft string) error { return os.Rename(draft, path) })
}
