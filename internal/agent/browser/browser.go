// Package browser is an agent.Driver with headless Chromium behind it.
package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/chromedp/chromedp"
)

var errNotFound = errors.New("no Chromium found")

// Find returns the executable at path or, if path is empty, one in a usual place.
func Find(path string) (string, error) {
	if path != "" {
		found, err := exec.LookPath(path)
		if err != nil {
			return "", fmt.Errorf("%w at %s: %w", errNotFound, path, errors.Unwrap(err))
		}
		return found, nil
	}
	for _, name := range []string{
		"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "chrome-headless-shell",
		"/Applications/Chromium.app/Contents/MacOS/Chromium",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		if found, err := exec.LookPath(name); err == nil {
			return found, nil
		}
	}
	return "", fmt.Errorf("%w on PATH", errNotFound)
}

// Browser is one Chromium process, which any number of users may share at once.
type Browser struct {
	ctx     context.Context
	stop    context.CancelFunc
	tempDir string
	visible bool
	// users holds a *User for each cdp.BrowserContextID.
	users sync.Map
	// longPolls holds the addresses that a page has asked for, and that gave no answer within maxBusy.
	longPolls sync.Map
}

// Launch starts headless Chromium, which runs until Close. ctx bounds only the start.
func Launch(ctx context.Context, executable string) (*Browser, error) {
	return start(ctx, executable, false)
}

// LaunchVisible is Launch for a Chromium that a person uses.
func LaunchVisible(ctx context.Context, executable string) (*Browser, error) {
	return start(ctx, executable, true)
}

func start(ctx context.Context, executable string, visible bool) (*Browser, error) {
	scratch, err := os.MkdirTemp("", "fedrig-")
	if err == nil {
		err = os.Mkdir(filepath.Join(scratch, "Default"), 0o700)
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(scratch, "Default", "Preferences"), []byte(preferences), 0o600)
	}
	if err != nil {
		return nil, fmt.Errorf("making a folder for Chromium: %w", err)
	}
	// Chromium writes beside its profile too, and leaves that behind when it is killed.
	elsewhere := chromedp.Env("TMPDIR="+scratch, "BREAKPAD_DUMP_LOCATION="+filepath.Join(scratch, "crashes"))
	allocator, stopProcess := chromedp.NewExecAllocator(context.WithoutCancel(ctx), append(chromiumFlags(visible), chromedp.ExecPath(executable), chromedp.UserDataDir(scratch), elsewhere)...)
	// chromedp logs each event of a newer protocol than its own. What matters comes back as an error.
	root, stopRoot := chromedp.NewContext(allocator, chromedp.WithLogf(func(string, ...any) {}))
	b := &Browser{ctx: root, tempDir: scratch, visible: visible, stop: sync.OnceFunc(func() { stopProcess(); stopRoot() })}
	inTime := context.AfterFunc(ctx, b.stop)
	err = chromedp.Do(root)
	if err == nil {
		err = b.holdPopUps()
	}
	if !inTime() {
		err = ctx.Err()
	}
	if err != nil {
		b.Close()
		return nil, fmt.Errorf("starting %s: %w", executable, err)
	}
	return b, nil
}

// Close ends Chromium with all its users, waits for that, and removes its files.
func (b *Browser) Close() {
	b.stop()
	_ = os.RemoveAll(b.tempDir) // at worst a temporary folder stays
}
