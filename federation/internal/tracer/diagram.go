package tracer

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/internal/trace/inspect"
)

// diagram is a login as lanes, and arrows between them.
type diagram struct {
	Lanes   []lane
	Arrows  []*arrow
	parties []Party
	// external is the lane of the outside software that was last heard of, or 0.
	external int
}

type lane struct {
	Title, Role string
	party       string
}

// browser is the first lane.
const browser = 0

type arrow struct {
	ID       string
	From, To int
	// Inferred marks a step between the browser and outside software, which fedrig cannot see.
	IsResponse, Inferred bool
	Exchange             *Exchange
	Side
	// Delivers means that the messages reach their receiver here, and not just the browser.
	Delivers bool
	// Refusal is what went wrong here. Recovered means that a second try worked.
	Refusal   string
	Recovered bool
}

func draw(exchanges []Exchange, parties []Party) *diagram {
	d := &diagram{parties: parties, Lanes: []lane{{Title: "Browser", Role: "user"}}}
	sent, delivered := map[*inspect.Message]bool{}, map[*inspect.Message]bool{}
	for _, e := range exchanges {
		for _, m := range e.Request.Messages {
			delivered[m] = true
		}
		for _, m := range e.Response.Messages {
			sent[m] = true
		}
	}
	// A party's calls come between the request that it serves and its answer.
	var waiting []*arrow
	answerUntil := func(party string) {
		for len(waiting) > 0 && (party == "" || waiting[len(waiting)-1].Exchange.To != party) {
			d.addResponse(waiting[len(waiting)-1], delivered)
			waiting = waiting[:len(waiting)-1]
		}
	}
	for i := range exchanges {
		answerUntil(exchanges[i].From)
		waiting = append(waiting, d.addRequest(&exchanges[i], sent))
	}
	answerUntil("")
	d.markRefusals()
	return d
}

func (d *diagram) addRequest(e *Exchange, sent map[*inspect.Message]bool) *arrow {
	a := &arrow{ID: fmt.Sprint("ask-", e.Serial), Exchange: e, Side: e.Request, Delivers: true}
	switch m := first(slices.Concat(e.Request.Messages, e.Response.Messages)); {
	case e.From != "":
		a.From = d.party(e.From)
	case m == nil || m.Binding == "PAOS" || m.BackChannel && m.Name == "AuthnRequest": // an enhanced client is the user's
	case m.BackChannel && len(a.Messages) > 0 || m.Published:
		a.From = cmp.Or(d.laneOfURL(m.Origin), d.external)
		if a.From == 0 {
			a.From = d.lane(lane{Title: "Outside software", Role: "outside"})
		}
	case len(a.Messages) > 0 && !sent[m]:
		if origin := cmp.Or(d.laneOfURL(m.Origin), d.external); origin != 0 {
			d.Arrows = append(d.Arrows, &arrow{ID: fmt.Sprint("before-", e.Serial), From: origin, IsResponse: true, Inferred: true, Exchange: e, Side: Side{Messages: a.Messages}})
		}
	}
	if e.To != "" {
		a.To = d.party(e.To)
	} else if last := d.external; strings.HasPrefix(e.URL, "http") {
		a.To = d.laneOfURL(e.URL)
	} else { // a directory or a database, from which no browser comes back
		a.To = d.laneOfURL(e.URL)
		d.external = last
	}
	d.Arrows = append(d.Arrows, a)
	return a
}

func (d *diagram) addResponse(request *arrow, delivered map[*inspect.Message]bool) {
	e := request.Exchange
	a := &arrow{ID: fmt.Sprint("answer-", e.Serial), From: request.To, To: request.From, IsResponse: true, Exchange: e, Side: e.Response}
	d.Arrows = append(d.Arrows, a)
	m := first(a.Messages)
	if m == nil || delivered[m] {
		return
	}
	if m.BackChannel || m.To == "" || d.owner(m.To) != nil {
		a.Delivers = true
		return
	}
	d.Arrows = append(d.Arrows, &arrow{
		ID: fmt.Sprint("after-", e.Serial), From: a.To, To: d.laneOfURL(m.To), Inferred: true, Delivers: true, Exchange: e, Side: Side{Messages: a.Messages},
	})
}

func first(messages []*inspect.Message) *inspect.Message {
	if len(messages) == 0 {
		return nil
	}
	return messages[0]
}

func (d *diagram) lane(l lane) int {
	d.Lanes = lists.AppendNew(d.Lanes, l)
	return slices.Index(d.Lanes, l)
}

func (d *diagram) party(name string) int {
	l := lane{Title: name, party: name}
	if at := slices.IndexFunc(d.parties, func(p Party) bool { return p.Name == name }); at >= 0 {
		l.Title, l.Role = cmp.Or(d.parties[at].Title, name), d.parties[at].Role
	}
	return d.lane(l)
}

// owner returns the party whose address this is, or nil.
func (d *diagram) owner(address string) *Party {
	for i, party := range d.parties {
		if rest, below := strings.CutPrefix(address, strings.TrimSuffix(party.URL, "/")); party.URL != "" && below && (rest == "" || strings.ContainsAny(rest[:1], "/?#")) {
			return &d.parties[i]
		}
	}
	return nil
}

// laneOfURL returns the lane of an address or entity ID, or 0 for none.
func (d *diagram) laneOfURL(address string) int {
	if address == "" {
		return 0
	}
	if party := d.owner(address); party != nil {
		return d.party(party.Name)
	}
	if u, err := url.Parse(address); err == nil && u.Host != "" {
		address = u.Host
	}
	d.external = d.lane(lane{Title: phrase.Shorten(inspect.Redact(address), 60), Role: "outside"})
	return d.external
}
