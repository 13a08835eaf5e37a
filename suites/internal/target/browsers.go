package target

import (
	"context"
	"fmt"
	"net/http"
	"sync"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/browser"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// The values of --driver. With neither, Chromium takes over where the HTTP agent meets a page that needs script.
const (
	HTTPDriver    = "http"
	BrowserDriver = "browser"
)

// maxIdleWindows is more than most checks use at once.
const maxIdleWindows = 8

// drivers is what browsers share: with --driver browser one Chromium, started when it is first needed.
type drivers struct {
	executable string
	passkeys   *browser.Passkeys

	mutex    sync.Mutex
	chromium *browser.Browser
	// idle windows are as new. Opening one takes several times as long as a login.
	idle []*browser.User
}

func (d *drivers) find(settings Settings) (err error) {
	flag := "--driver browser"
	switch {
	case settings.Passkey:
		flag = "--passkey"
		if d.passkeys, err = browser.OpenPasskeys(settings.State, settings.User); err != nil {
			return err
		}
	case settings.Driver != BrowserDriver:
		return nil
	}
	if d.executable, err = browser.Find(settings.Chromium); err != nil {
		return fmt.Errorf("%w: %s: %w; install it, or name it with --chromium", check.ErrCannotTest, flag, err)
	}
	return nil
}

func (d *drivers) window(ctx context.Context, transport http.RoundTripper) (window *browser.User, err error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if last := len(d.idle) - 1; last >= 0 {
		window, d.idle = d.idle[last], d.idle[:last]
		window.Route(transport)
		return window, nil
	}
	if d.chromium == nil {
		if d.chromium, err = browser.Launch(ctx, d.executable); err != nil {
			return nil, err
		}
	}
	return d.chromium.NewUser(ctx, browser.Options{Transport: transport, Passkeys: d.passkeys})
}

func (d *drivers) release(window *browser.User) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if len(d.idle) < maxIdleWindows && window.Reset() {
		d.idle = append(d.idle, window)
	} else {
		window.Close()
	}
}

func (d *drivers) close() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.chromium != nil {
		d.chromium.Close()
		d.chromium, d.idle = nil, nil
	}
	if d.passkeys != nil {
		return d.passkeys.Err()
	}
	return nil
}

// routable is a driver that can serve one check after another.
type routable interface {
	agent.Driver
	Route(http.RoundTripper)
}

// NewBrowser returns a browser with no cookies, which lasts as long as the
// check. The messages that it carries are attached to the check.
func (target *Target) NewBrowser(t *check.T) *probe.Browser {
	b, transport := target.newInterceptor(t)
	b.Driver = target.newDriver(t, transport)
	if window, inChromium := b.Driver.(*browser.User); inChromium {
		t.Cleanup(func() { target.drivers.release(window) })
	}
	target.watch(t, b)
	return b
}

// SessionBrowser is NewBrowser, but with the session that its last caller left. A check may call it only once.
func (target *Target) SessionBrowser(t *check.T) *probe.Browser {
	b, transport := target.newInterceptor(t)
	if target.session == nil {
		target.session = target.newDriver(t, transport)
	}
	target.session.Route(transport)
	for _, secret := range target.sessionSecrets {
		b.Conceal(secret)
	}
	t.Cleanup(func() { target.sessionSecrets = b.Secrets() })
	b.Driver = target.session
	return b
}

func (target *Target) newInterceptor(t *check.T) (*probe.Browser, http.RoundTripper) {
	interceptor := &probe.Interceptor{Record: t.Attach, Keys: target.Parties.Keys}
	if target.opening {
		interceptor.Trail = &agent.Trail{}
	}
	for _, secret := range target.Secrets() {
		interceptor.Conceal(secret)
	}
	return &probe.Browser{Interceptor: interceptor}, interceptor.Over(target.transport.during(t))
}

func (target *Target) newDriver(t *check.T, transport http.RoundTripper) routable {
	if target.drivers.executable == "" {
		plain := agent.NewHTTP(transport)
		plain.LoadFrames(probe.IsTestParty)
		return plain
	}
	window, err := target.drivers.window(t.Context(), transport)
	t.Need(err)
	return window
}

// VisibleBrowser opens a Chromium for a person, which lasts until Close. The channel is closed with its window.
func (target *Target) VisibleBrowser(ctx context.Context, onAction func(browser.Action)) (*probe.Browser, <-chan struct{}, error) {
	chromium, err := browser.LaunchVisible(ctx, target.drivers.executable)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; a visible window needs a display", err)
	}
	target.drivers.chromium = chromium
	interceptor := &probe.Interceptor{Keys: target.Parties.Keys}
	window, err := chromium.NewUser(ctx, browser.Options{Transport: interceptor.Over(target.transport), Passkeys: target.drivers.passkeys, OnAction: onAction})
	if err != nil {
		return nil, nil, err
	}
	return &probe.Browser{Driver: window, Interceptor: interceptor}, window.Closed(), nil
}
