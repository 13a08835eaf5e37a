package tracer

import (
	"cmp"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/internal/web/page"
)

// This file holds what the templates call.

var (
	heading = regexp.MustCompile(`<h1>([^<]*)</h1>`)
	// base64Run finds what only takes room, such as a SignatureValue.
	base64Run = regexp.MustCompile(`(>\s*[A-Za-z0-9+/]{48})[A-Za-z0-9+/=\s]{100,}<`)
)

// withoutStyle drops the style sheet, which is most of one of our pages.
func withoutStyle(body string) string {
	before, rest, _ := strings.Cut(body, "<style>")
	if _, after, found := strings.Cut(rest, "</style>"); found && strings.HasPrefix(body, "<!doctype html>") {
		return before + "<style>…</style>" + after
	}
	return body
}

// Line is the request or status line, in short.
func (a *arrow) Line() string {
	e := a.Exchange
	switch {
	case a.Inferred:
		return "not seen by fedrig"
	case !a.IsResponse && !strings.HasPrefix(e.URL, "http"):
		scheme, _, _ := strings.Cut(e.URL, ":")
		return strings.ToUpper(scheme) + " " + strings.ToLower(e.Method)
	case !a.IsResponse:
		path := inspect.WithoutQuery(e.URL)
		if u, err := url.Parse(path); err == nil {
			path = cmp.Or(u.Path, "/")
		}
		return e.Method + " " + phrase.Shorten(path, 60)
	case e.Status == 0 && e.Refusal != "":
		return "failed"
	case e.Status == 0:
		return "done"
	}
	if title := heading.FindStringSubmatch(a.Body); title != nil {
		return fmt.Sprintf("%d “%s”", e.Status, phrase.Shorten(html.UnescapeString(title[1]), 60))
	}
	return fmt.Sprint(e.Status, " ", http.StatusText(e.Status))
}

// Names lists the messages on the arrow.
func (a *arrow) Names() string {
	var names []string
	for _, m := range a.Messages {
		names = append(names, phrase.Shorten(m.Name, 60))
	}
	return strings.Join(names, ", ")
}

// Left and Span place the arrow, in lanes.
func (a *arrow) Left() int { return min(a.From, a.To) }
func (a *arrow) Span() int { return max(1, a.From-a.To, a.To-a.From) }

func (a *arrow) BackChannel() bool { return a.From != browser && a.To != browser }

func (a *arrow) Why() string { return page.Sentence(phrase.Shorten(a.Refusal, 4000)) }

func (a *arrow) ShownBody() string { return phrase.Shorten(a.Body, 16<<10) }

// Shown returns a message's text, with its long base64 cut short.
func (a *arrow) Shown(m *inspect.Message) string {
	return phrase.Shorten(base64Run.ReplaceAllString(m.Text, "$1…<"), 128<<10)
}

// Findings counts the rules that the login's messages break.
func (d *diagram) Findings() (count int) {
	for _, a := range d.Arrows {
		for _, m := range a.Messages {
			if a.Delivers && m.Verdict != nil {
				count += len(m.Verdict.Findings)
			}
		}
	}
	return count
}

// Route names the parties in order.
func (s Summary) Route() string { return strings.Join(s.Parties, " → ") }

// Why is the cause as a sentence.
func (s Summary) Why() string { return page.Sentence(s.Cause) }

// Words is the outcome for people.
func (o Outcome) Words() string {
	return map[Outcome]string{Open: "Open", Granted: "Granted", Denied: "Denied", Sent: "Sent on", Failed: "Failed"}[o]
}
