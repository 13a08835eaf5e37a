package protected

import (
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// CheckFlags refuses a --url or a --logout that cannot be right.
func CheckFlags(tested *target.Target) error {
	if !tested.BuiltIn && !metadata.IsWebURL(tested.URL) {
		return fmt.Errorf("--url is %q: expected the http or https address of a page that needs a login", tested.URL)
	}
	if (strings.HasPrefix(tested.Logout, "/") || strings.Contains(tested.Logout, "://")) && !metadata.IsWebURL(tested.Logout) {
		return fmt.Errorf("--logout is %q: expected a whole http or https address, or the label of a link or button", tested.Logout)
	}
	return nil
}

// Visitor is one check's browser at the site.
type Visitor struct {
	*probe.Browser
	T         *check.T
	Protected *Page
}

// Survive returns an error that the message itself may have caused, and ends the check on any other.
func (v Visitor) Survive(err error) error {
	troubled := errors.Is(err, agent.ErrUnreachable) && v.T.Troubled()
	if !errors.Is(err, agent.ErrRedirects) && !troubled {
		v.T.Need(err)
	}
	return err
}

// Revisit returns what the protected address now leads to, or nil if that is a new login.
func (v Visitor) Revisit() *agent.Page {
	if err := v.Survive(v.Visit(v.T.Context(), v.Protected.URL)); err != nil || v.Received() != nil {
		return nil
	}
	v.awaitExpected()
	if v.Received() != nil {
		return nil
	}
	return v.Page()
}

// awaitExpected gives a page that has settled without the expected text as long as the protected page may take to show it.
func (v Visitor) awaitExpected() {
	const mostChanges = 20
	for range mostChanges {
		if v.Protected.renderTime == 0 || v.Page().Shows(v.Protected.Expect) || v.Received() != nil || !v.Page().HasScript() {
			return
		}
		changed, err := v.AwaitChange(v.T.Context(), v.Protected.renderTime)
		if v.Survive(err) != nil || !changed {
			return
		}
	}
}

// LearnRenderTime waits long for the expected text. If it comes, every later visit waits twice as long before it is taken for logged out.
func (v Visitor) LearnRenderTime(page *agent.Page) *agent.Page {
	const longest = 5 * time.Second
	if page == nil || v.Protected.Expect == "" {
		return page
	}
	started := time.Now()
	v.Protected.renderTime = longest
	v.awaitExpected()
	v.Protected.renderTime = 0
	if v.Page().Shows(v.Protected.Expect) {
		v.Protected.renderTime = 2 * time.Since(started)
	}
	return v.Page()
}

// LearnLoggedOut is for a browser that has not logged in.
func (v Visitor) LearnLoggedOut() {
	v.Protected.LearnLoggedOut(v.Revisit())
	if expect := v.Protected.Expect; expect != "" && v.Page().Shows(expect) {
		v.T.Abandon("logged in and logged out cannot be told apart: %s shows %q to a visitor who has not logged in", v.Protected.URL, expect)
	}
}

// HasSession ends the check if that cannot be seen.
func (v Visitor) HasSession() bool {
	page := v.Revisit()
	found := v.Protected.StateOf(page)
	if found == Unclear {
		v.T.Unknown("the browser reached %s, which is only partly like the protected page: give --expect", page)
	}
	if found == LoggedOut && page != nil && page.Status >= http.StatusInternalServerError {
		v.T.Unknown("whether there is a session cannot be seen, since the protected page broke: %s", page)
	}
	return found == LoggedIn
}

// StartLogout goes by --logout, or else by the page's own control, or else by an address that may be empty.
func (v Visitor) StartLogout(flag, fallback string) {
	ctx := v.T.Context()
	switch control := logoutControl(v.Page()); {
	case metadata.IsWebURL(flag):
		v.T.Need(v.Visit(ctx, flag))
	case flag != "":
		v.T.Need(agent.Click(ctx, v, flag, ""))
	case control != nil:
		v.T.Need(v.Press(ctx, control))
	case fallback != "":
		v.T.Need(v.Visit(ctx, fallback))
	default:
		v.T.Unknown("the protected page has no link or button such as Log out or Sign out: name it, or its URL, with --logout")
	}
}

// HasLogoutControl reports whether the page has a link or button such as Log out.
func (v Visitor) HasLogoutControl() bool { return logoutControl(v.Page()) != nil }

var logoutLabel = regexp.MustCompile(`(?i)^\W*(log|sign)[ -]?(out|off)\b`)

func logoutControl(page *agent.Page) *html.Node {
	for n := range page.Root.Descendants() {
		if n.Type != html.ElementNode || !slices.Contains([]string{"a", "button", "input"}, n.Data) {
			continue
		}
		if label, err := strconv.Unquote(agent.Describe(n)); err == nil && logoutLabel.MatchString(label) {
			if control, err := page.Control(label, ""); err == nil {
				return control
			}
		}
	}
	return nil
}
