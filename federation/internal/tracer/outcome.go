package tracer

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/internal/web/page"
)

// Outcome is how far a login has come.
type Outcome string

// The outcomes. Granted and Denied are what a site's last page said. After Sent, the next step is outside software's.
const (
	Open    Outcome = "open"
	Granted Outcome = "granted"
	Denied  Outcome = "denied"
	Sent    Outcome = "sent"
	Failed  Outcome = "failed"
)

// markRefusals puts each refusal on the arrow where it was first said.
func (d *diagram) markRefusals() {
	said := map[*inspect.Message]bool{}
	for _, a := range d.Arrows {
		for _, m := range a.Messages {
			if !said[m] {
				said[m], a.Refusal = true, cmp.Or(a.Refusal, m.Error)
			}
		}
		if e := a.Exchange; a.IsResponse && !a.Inferred {
			a.Refusal = cmp.Or(e.Refusal, a.Refusal)
			if a.Refusal == "" && e.Status >= http.StatusBadRequest && !a.shows(page.Denied) && !e.isProbe() {
				a.Refusal = fmt.Sprintf("%s %s was answered with HTTP %d %s", e.Method, phrase.Shorten(inspect.WithoutQuery(e.URL), 200), e.Status, http.StatusText(e.Status))
			}
		}
	}
	for i, a := range d.Arrows {
		a.Recovered = a.Refusal != "" && slices.ContainsFunc(d.Arrows[i+1:], func(later *arrow) bool {
			again := later.Exchange != a.Exchange && later.Exchange.Method == a.Exchange.Method && inspect.WithoutQuery(later.Exchange.URL) == inspect.WithoutQuery(a.Exchange.URL)
			return later.IsResponse && !later.Inferred && later.Refusal == "" && (again || later.shows(page.Granted))
		})
	}
}

// isProbe spots a request that any answer satisfies, such as the one that asks before a logout whether a site is up.
func (e *Exchange) isProbe() bool {
	return e.Method == http.MethodOptions || strings.HasSuffix(e.URL, "/favicon.ico")
}

func (a *arrow) shows(outcome page.Outcome) bool {
	return a.IsResponse && strings.Contains(a.Body, ` data-outcome="`+string(outcome)+`">`)
}

// Cause returns the arrow of the first refusal that no retry recovered from, or nil.
func (d *diagram) Cause() *arrow {
	for _, a := range d.Arrows {
		if a.Refusal != "" && !a.Recovered {
			return a
		}
	}
	return nil
}

func (d *diagram) summary() Summary {
	s := Summary{Outcome: Open, Parties: []string{}, Protocols: []inspect.Protocol{}}
	for _, l := range d.Lanes[browser+1:] {
		s.Parties = append(s.Parties, l.Title)
	}
	for _, a := range d.Arrows {
		for _, m := range a.Messages {
			if !m.Published && m.Protocol != inspect.JWT && !slices.Contains(s.Protocols, m.Protocol) {
				s.Protocols = append(s.Protocols, m.Protocol)
			}
		}
		switch {
		case a.shows(page.Granted):
			s.Outcome = Granted
		case a.shows(page.Denied):
			s.Outcome = Denied
		case a.Inferred && !a.IsResponse:
			s.Outcome = Sent
		case a.From == browser:
			s.Outcome = Open
		}
	}
	if cause := d.Cause(); cause != nil {
		s.Cause = cause.Refusal
		if !cause.shows(page.Denied) {
			s.Outcome = Failed
		}
	}
	return s
}

// detached bounds a summary that is to be kept, and frees it from the messages that it was cut from.
func (s Summary) detached() Summary {
	s.Cause = strings.Clone(phrase.Shorten(s.Cause, 2000))
	for i := range s.Parties {
		s.Parties[i] = strings.Clone(s.Parties[i])
	}
	return s
}
