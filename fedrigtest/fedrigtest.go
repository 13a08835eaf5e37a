// Package fedrigtest starts a federation, or one mock, inside a Go test: on a free
// loopback port, with data of its own, until the test ends.
//
// Only keys are kept from test to test, in the user's cache folder, since making them is slow.
package fedrigtest

import (
	"context"
	"os"
	"path/filepath"

	"github.com/fedrig/fedrig/federation"
)

// T is what is needed of a test. *testing.T, *testing.B and Ginkgo's GinkgoT() have it.
type T interface {
	Helper()
	Cleanup(func())
	Fatalf(format string, arguments ...any)
	TempDir() string
}

// Start serves a built-in scenario, by name, or a scenario file. Each change is made to the options first.
func Start(t T, nameOrFile string, changes ...func(*federation.Options)) *federation.Federation {
	t.Helper()
	scenario, err := federation.Load(nameOrFile)
	must(t, err)
	options := federation.Options{State: t.TempDir(), Keys: keyFolder(t)}
	for _, change := range changes {
		change(&options)
	}
	running, err := federation.Start(context.Background(), scenario, options)
	must(t, err)
	t.Cleanup(func() { must(t, running.Close()) })
	return running
}

// StartYAML is Start for the text of a scenario file.
func StartYAML(t T, text string, changes ...func(*federation.Options)) *federation.Federation {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scenario.yaml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return Start(t, path, changes...)
}

// keyFolder falls back on the test's own folder where the cache cannot be written.
func keyFolder(t T) string {
	cache, err := os.UserCacheDir()
	folder := filepath.Join(cache, "fedrig", "test-keys")
	if err != nil || os.MkdirAll(folder, 0o700) != nil {
		return t.TempDir()
	}
	return folder
}

func must(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("fedrig: %v", err)
	}
}
