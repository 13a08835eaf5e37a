// Package protected tells whether a browser has a session at a site, by what a page that needs a login leads to.
package protected

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
)

// Page is the protected page, with what has been learnt of it. A nil *agent.Page stands for a browser that was sent to log in.
type Page struct {
	URL string
	// Expect, if set, is text that only a logged-in user sees.
	Expect string

	// loggedOut holds the words that are shown without a session, and marks those shown only with one.
	loggedOut, marks []string
	// renderTime is zero unless the page shows the expected text only some time after it has settled.
	renderTime time.Duration
}

// State is what a page says of the session.
type State int

// The states.
const (
	LoggedOut State = iota
	LoggedIn
	Unclear
)

// The shares of the marks above which a page is the protected one, and below which it is another.
const loggedInShare, loggedOutShare = 0.5, 0.2

// words includes the path, which may be all that differs.
func words(page *agent.Page) []string {
	return slices.Compact(slices.Sorted(slices.Values(append(strings.Fields(page.Text()), "path:"+page.URL.Path))))
}

// LearnLoggedOut takes what the address led to with no session.
func (p *Page) LearnLoggedOut(page *agent.Page) {
	if page != nil {
		p.loggedOut = append(p.loggedOut, words(page)...)
	}
}

// MayBeLoggedIn needs nothing to have been learnt.
func (p *Page) MayBeLoggedIn(page *agent.Page) bool {
	if page != nil && p.Expect != "" {
		return page.Shows(p.Expect)
	}
	return page != nil && page.Status < http.StatusBadRequest
}

// LearnLoggedIn takes the pages of two logins, so that what changes from visit to visit is not learnt. It reports whether a session can now be seen.
func (p *Page) LearnLoggedIn(first, second *agent.Page) bool {
	steady := words(first)
	p.marks = slices.DeleteFunc(words(second), func(word string) bool { return !slices.Contains(steady, word) || slices.Contains(p.loggedOut, word) })
	return p.Expect != "" || len(p.marks) > 0
}

// Disregarding returns the page as it is for any user: words that repeat some values of the usual one are no sign of a session.
func (p Page) Disregarding(values ...string) Page {
	own := strings.Fields(strings.Join(values, " "))
	marks := slices.DeleteFunc(slices.Clone(p.marks), func(mark string) bool {
		return slices.ContainsFunc(own, func(word string) bool { return strings.Contains(mark, word) })
	})
	if len(marks) > 0 {
		p.marks = marks
	}
	return p
}

// StateOf goes by what has been learnt.
func (p *Page) StateOf(page *agent.Page) State {
	if !p.MayBeLoggedIn(page) {
		return LoggedOut
	}
	if p.Expect != "" {
		return LoggedIn
	}
	shown := words(page)
	found := slices.DeleteFunc(slices.Clone(p.marks), func(mark string) bool { return !slices.Contains(shown, mark) })
	switch share := float64(len(found)) / float64(len(p.marks)); {
	case share >= loggedInShare:
		return LoggedIn
	case share < loggedOutShare:
		return LoggedOut
	}
	return Unclear
}

// Contains looks for a text in the parts of a page that are folded away too.
func Contains(page *agent.Page, text string) bool {
	for n := range page.Root.Descendants() {
		if n.Type == html.TextNode && strings.Contains(n.Data, text) {
			return true
		}
	}
	return false
}
