package browser

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
)

const (
	// autoNavigationTimeout is how long a page that looks about to leave by itself gets to do so.
	autoNavigationTimeout = 3 * time.Second
	// cleanupTimeout bounds the commands that undo a step whose own time is up.
	cleanupTimeout = 5 * time.Second
	// maxBusy bounds the wait for a page to settle. Its own requests and timers may be meant never to end.
	maxBusy      = 10 * time.Second
	pollInterval = 50 * time.Millisecond
)

// countTimersScript keeps count of a page's short timers, so that no fixed pause is needed to wait them out.
// One that is set again and again is a clock or a poll, and is counted only the first few times.
const countTimersScript = `{
	const set = setTimeout, clear = clearTimeout, pending = new Set(), uses = new Map();
	window.setTimeout = function(handler, delay, ...rest) {
		if (typeof handler !== "function" || delay >= 1000) return set(handler, delay, ...rest);
		const key = delay + String(handler).slice(0, 200);
		uses.set(key, (uses.get(key) ?? 0) + 1);
		const id = set(function(...given) { pending.delete(id); handler.apply(this, given) }, delay, ...rest);
		if (uses.get(key) <= 3) pending.add(id);
		return id;
	};
	window.clearTimeout = id => { pending.delete(id); clear(id) };
	window[Symbol.for("fedrig.timers")] = () => pending.size;
}`

// settleScript waits for the load event and two tasks more, by when a page has acted on what it was waiting for.
const settleScript = `new Promise(loaded => document.readyState === "complete" ? loaded() : addEventListener("load", loaded))
	.then(() => new Promise(later => setTimeout(later))).then(() => new Promise(later => setTimeout(later)))
	.then(() => ({timers: window[Symbol.for("fedrig.timers")]?.() ?? 0, size: document.documentElement?.outerHTML.length ?? 0}))`

type pageState struct {
	Timers int `json:"timers"`
	Size   int `json:"size"`
}

// actAndWait does something that may navigate, and waits for the page to come to rest.
func (u *User) actAndWait(ctx context.Context, action func(context.Context) error) error {
	u.screenshot = nil
	u.tracker.reset()
	return u.abortOnTimeout(ctx, func(ctx context.Context) error {
		acting, done := u.untilClosed(ctx)
		defer done()
		if err := u.authenticator.refresh(acting); err != nil {
			return err
		}
		if err := action(acting); err != nil && !u.focusAfter(ctx, err) { // a click may close its pop-up
			return err
		}
		return u.waitUntilStable(ctx)
	})
}

// abortOnTimeout leaves the window fit for the next step if time runs out during wait.
func (u *User) abortOnTimeout(ctx context.Context, wait func(context.Context) error) error {
	ctx, done := u.main.untilClosed(ctx)
	defer done()
	err := wait(ctx)
	if err != nil && (ctx.Err() != nil || u.main.ctx.Err() != nil) {
		return u.abortNavigation(ctx)
	}
	return err
}

// abortNavigation stops the navigation that ran out of time, which would hold up every later command.
func (u *User) abortNavigation(ctx context.Context) error {
	if err := u.main.ctx.Err(); err != nil {
		return fmt.Errorf("the browser was closed: %w", err)
	}
	now := u.tracker.state()
	sendCleanup(u.window, page.StopLoading, cdp.Empty{})
	if now.requested.address == "" {
		return fmt.Errorf("waiting for %s: %w", agent.WithoutQuery(u.page.URL), ctx.Err())
	}
	return fmt.Errorf("%w from %s: %w", agent.ErrUnreachable, stripQuery(now.requested.address), ctx.Err())
}

func sendCleanup[P, R any](w *window, command cdp.Command[P, R], params P) {
	ctx, cancel := context.WithTimeout(w.ctx, cleanupTimeout)
	defer cancel()
	_ = send(ctx, w.tab, command, params) // if the window is gone, the next step says so
}

// waitUntilStable looks at the page until nothing has happened during a look.
func (u *User) waitUntilStable(ctx context.Context) error {
	for since, version := time.Now(), -1; ; {
		u.focus()
		if now := u.tracker.state().version; now != version {
			since, version = time.Now(), now
		}
		looking, done := u.untilClosed(ctx)
		stable, err := u.look(looking, time.Since(since) < maxBusy)
		done()
		if !u.focusAfter(ctx, err) && (stable || err != nil) {
			return err
		}
	}
}

// look reads the page if it is stable. A patient look waits for the page's requests and timers.
func (u *User) look(ctx context.Context, patient bool) (stable bool, err error) {
	before := u.tracker.state()
	switch {
	case before.crashed:
		return false, errors.New("the page crashed in Chromium")
	case before.documents > agent.MaxPages:
		sendCleanup(u.window, page.Navigate, page.NavigateParams{URL: "about:blank"})
		return false, fmt.Errorf("still sent on after %d pages, last to %s", agent.MaxPages, stripQuery(before.requested.address))
	case before.pending:
		_, err := u.await(ctx, before, nil)
		return false, err
	case u.tracker.isBusy() && patient:
		return false, u.pause(ctx)
	}
	state, err := chromedp.Evaluate[pageState](settleScript, chromedp.EvalAwaitPromise)(ctx, u.tab)
	if err == nil && patient && (state.Timers > 0 || u.tracker.state().activity != before.activity) {
		return false, u.pause(ctx)
	}
	var reached snapshot
	if err == nil && u.tracker.state().version == before.version {
		reached, err = u.read(ctx, before.shown, state)
	}
	if u.tracker.state().version != before.version {
		return false, nil
	}
	// Chromium may refuse a command for a navigation that it has not yet reported.
	_, leaves := errors.AsType[*cdproto.Error](err)
	var delay time.Duration
	if err == nil {
		delay, leaves = reached.page.NavigatesAway()
	}
	if leaves || u.window != u.main && err == nil && reached.page.URL.Scheme == "about" && patient {
		if moved, err := u.await(ctx, before, time.After(delay+autoNavigationTimeout)); moved || err != nil {
			return false, err
		}
	}
	if err == nil {
		u.snapshot, u.readVersion, reached.page.Cookies = reached, before.version, cookieValues{u}
	}
	return true, err
}

// pause waits for the next event of the window, or a moment.
func (u *User) pause(ctx context.Context) error {
	const moment = 10 * time.Millisecond
	select {
	case <-u.tracker.changed:
	case <-time.After(moment):
	case <-ctx.Done():
	}
	return ctx.Err()
}

// await reports whether the navigation moved on from since before the limit.
func (u *User) await(ctx context.Context, since navigationState, limit <-chan time.Time) (bool, error) {
	for u.tracker.state().version == since.version {
		select {
		case <-u.tracker.changed:
		case <-limit:
			return false, nil
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
	return true, nil
}

func (u *User) read(ctx context.Context, shown request, state pageState) (snapshot, error) {
	switch {
	case state.Size > agent.MaxBody:
		return snapshot{}, fmt.Errorf("%s holds more than the limit of %d MiB", stripQuery(shown.address), agent.MaxBody>>20)
	case shown.failure == "ERR_HTTP_RESPONSE_CODE_FAILURE": // Chromium's own page for an error status with no body
		empty := agent.Blank()
		address, err := empty.Resolve(shown.address)
		empty.URL, empty.Status = address, shown.status
		return snapshot{page: empty}, err
	case shown.failure != "":
		return snapshot{}, networkError(shown)
	}
	taken, err := u.takeSnapshot(ctx, shown.status)
	if err != nil {
		return snapshot{}, fmt.Errorf("reading %s in Chromium: %w", stripQuery(shown.address), err)
	}
	return taken, nil
}

// AwaitChange implements agent.Driver. The time for which the page is waiting for a server is not counted.
func (u *User) AwaitChange(ctx context.Context, quiet time.Duration) (changed bool, err error) {
	if delay, _, reloads := u.page.Refresh(); reloads && u.page.Status < 400 {
		quiet += delay
	}
	err = u.abortOnTimeout(ctx, func(ctx context.Context) error {
		for lastBusy := time.Now(); !changed; {
			if u.tracker.isBusy() {
				lastBusy = time.Now()
			}
			changed = u.hasChanged(ctx)
			if !changed && time.Since(lastBusy) >= quiet {
				return nil
			}
			if err := ambient.Sleep(ctx, pollInterval); err != nil {
				return err
			}
		}
		u.screenshot = nil
		return u.waitUntilStable(ctx)
	})
	return changed, err
}

func (u *User) hasChanged(ctx context.Context) bool {
	if u.focus() || u.tracker.state().version != u.readVersion {
		return true
	}
	now, err := u.takeSnapshot(ctx, u.page.Status)
	return err == nil && u.digest != 0 && now.digest != u.digest
}

func networkError(failed request) error {
	switch {
	case failed.failure == "ERR_TOO_MANY_REDIRECTS":
		return fmt.Errorf("%w, last to %s", agent.ErrRedirects, stripQuery(failed.address))
	case failed.cause != nil:
		return fmt.Errorf("%w from %s: %w", agent.ErrUnreachable, stripQuery(failed.address), failed.cause)
	}
	return fmt.Errorf("%w from %s: %s", agent.ErrUnreachable, stripQuery(failed.address), failed.failure)
}

func stripQuery(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return "an address that is not valid"
	}
	return agent.WithoutQuery(parsed)
}
