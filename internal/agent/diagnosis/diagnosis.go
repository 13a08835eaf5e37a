// Package diagnosis says why a login failed, from what the browser saw on the way.
package diagnosis

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/reports"
)

// Evidence is what is left of a login that failed. All but Err may be unset.
type Evidence struct {
	Err        error
	Hops       []agent.Hop
	Page       *agent.Page
	Screenshot []byte
	// InBrowser means that Chromium made the login.
	InBrowser bool
	Secrets   agent.Secrets
	// Seen is a mistake that a test party saw in the target's messages. Suspected is what remains if nothing else shows.
	Seen, Suspected Finding
}

// Finding is a cause with what to do about it, each a whole sentence. The zero value is none.
type Finding struct {
	Kind            reports.FailureKind
	Cause, NextStep string
}

// Advice holds the next steps that differ from command to command, each a whole sentence.
type Advice struct {
	// Trust says how to make the target trust fedrig, and ReturnAddress how to register where it sends the user back.
	Trust, ReturnAddress string
	// RateLimit, Script, Code and Passkey say how to get past each of those. Otherwise is for a page that was not understood.
	RateLimit, Script, Code, Passkey, Otherwise string
	// TestPartyLogsIn means that fedrig is the provider, so that no page should ask for a password.
	TestPartyLogsIn bool
}

// Error is a failed login that has been explained.
type Error struct {
	Err     error
	Failure reports.LoginFailure
	// NeedsScript means that the HTTP agent stopped where Chromium may not.
	NeedsScript bool
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Of returns the explanation that an error carries, if any.
func Of(err error) (failures []reports.LoginFailure) {
	if explained, ok := errors.AsType[*Error](err); ok {
		return []reports.LoginFailure{explained.Failure}
	}
	return nil
}

// Explain returns the evidence's error, with its likeliest cause and its trail. No secret is in either.
func Explain(e Evidence, advice Advice) *Error {
	if e.Page == nil {
		e.Page = agent.Blank()
	}
	found := likeliest(e, advice)
	failure := reports.LoginFailure{Kind: found.Kind, Cause: e.Secrets.Hide(found.Cause), NextStep: e.Secrets.Hide(found.NextStep), Image: e.Screenshot}
	for _, hop := range e.Hops {
		failure.Trail = append(failure.Trail, e.describe(hop))
	}
	if e.Page.Status != 0 {
		failure.HTML = e.savedPage()
	}
	return &Error{Err: e.Err, Failure: failure, NeedsScript: found.Kind == reports.NeedsScript}
}

func (e Evidence) describe(hop agent.Hop) reports.Request {
	request := reports.Request{Method: hop.Method, URL: e.Secrets.Hide(agent.WithoutQuery(hop.URL)), Status: hop.Status}
	if hop.Err != nil {
		request.Error = e.Secrets.Hide(agent.Cause(hop.Err).Error())
	}
	for _, note := range hop.Withheld {
		request.Cookies = append(request.Cookies, reports.CookieNote{Name: note.Name, Action: reports.Withheld, Reason: note.Reason})
	}
	for _, note := range hop.Dropped {
		request.Cookies = append(request.Cookies, reports.CookieNote{Name: note.Name, Action: reports.Dropped, Reason: note.Reason})
	}
	return request
}

// savedPage can be opened safely: it runs no script, loads nothing, goes nowhere, and holds no field's value, which may be a token.
func (e Evidence) savedPage() []byte {
	const head = `<!doctype html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'">`
	out := bytes.NewBufferString(head)
	if err := html.Render(out, e.inertCopy(e.Page.Root)); err != nil {
		fmt.Fprintf(out, "<p>The rest could not be saved: %s", html.EscapeString(err.Error()))
	}
	return out.Bytes()
}

func (e Evidence) inertCopy(n *html.Node) *html.Node {
	copied := &html.Node{Type: n.Type, Data: e.Secrets.Hide(n.Data), Namespace: n.Namespace}
	kind, _ := agent.Attr(n, "type")
	holdsInput := n.Data == "input" && !slices.Contains([]string{"submit", "button", "reset"}, kind)
	for _, a := range n.Attr {
		if a.Key != "http-equiv" && a.Key != "srcdoc" && (a.Key != "value" || !holdsInput) {
			copied.Attr = append(copied.Attr, html.Attribute{Key: a.Key, Val: e.Secrets.Hide(agent.WithoutSecrets(a.Val))})
		}
	}
	if n.Type == html.ElementNode && slices.Contains([]string{"iframe", "frame", "noscript"}, n.Data) {
		copied.Data = "div" // so that what it showed is shown
	}
	for child := range n.ChildNodes() {
		if n.Data != "script" && n.Data != "textarea" {
			copied.AppendChild(e.inertCopy(child))
		}
	}
	return copied
}
