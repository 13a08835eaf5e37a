package sso

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/metadata"
	"github.com/fedrig/fedrig/internal/page"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web"
)

const (
	resumeLogoutPath = "/logout/resume"
	logoutRefused    = "Logout refused"
)

// walk is a logout that leads the browser from peer to peer.
type walk struct {
	// ahead begins with the peer whose answer is awaited.
	ahead []tie
	// unconfirmed names the peers that may still have a session.
	unconfirmed []string
	// origin is nil if no peer awaits a response.
	origin *origin
}

type origin struct {
	face                  *face
	endpoint              metadata.Endpoint
	requestID, relayState string
}

// LogOut ends a session, here and at every peer that shares it.
func (p *Party) LogOut(w http.ResponseWriter, r *http.Request, session web.SessionID) {
	p.advance(w, r, walk{ahead: p.end(session)})
}

// ServeLogOut is the handler behind a party's Log out button.
func (p *Party) ServeLogOut(current func(*http.Request) (web.SessionID, bool)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		session, loggedIn := current(r)
		if loggedIn && !session.Posted(r) {
			p.Problem(w, r, http.StatusForbidden, logoutRefused, errors.New("the form did not come from a page of this session: reload the page and try again"))
			return
		}
		p.LogOut(w, r, session)
	}
}

// end ends a session here, before any peer is told: a peer that is down then cannot keep it alive.
func (p *Party) end(session web.SessionID) []tie {
	if p.Faults.Holds(fault.LogoutEndsSession) {
		p.EndSession(session)
	}
	var upstream, sites []tie
	for _, t := range p.ties.take(session) {
		switch {
		case t.face == &p.asSP && p.Faults.Holds(fault.LogoutReachesIdP):
			upstream = append(upstream, t)
		case t.face == &p.asIdP && p.Faults.Holds(fault.LogoutReachesSites):
			sites = append(sites, t)
		}
	}
	return append(upstream, sites...) // the order of SAML Core 3.7.3.2
}

func (p *Party) serveLogout(w http.ResponseWriter, r *http.Request, f *face) {
	in, err := saml.Receive(r)
	switch {
	case err != nil:
	case in.Root.Tag == "LogoutResponse":
		err = p.logoutAnswered(w, r, f, in)
	default:
		err = p.logoutRequested(w, r, f, in)
	}
	if err != nil {
		p.Problem(w, r, http.StatusBadRequest, logoutRefused, err)
	}
}

func (p *Party) logoutRequested(w http.ResponseWriter, r *http.Request, f *face, in *saml.Inbound) error {
	request, peer, err := p.judge(f, f.logoutURL).LogoutRequest(in, &f.peers)
	if err != nil {
		return err
	}
	next := walk{ahead: p.endNamed(f, request)}
	endpoint, found := metadata.Prefer(peer.Logout, in.Binding, metadata.Redirect, metadata.POST)
	if found && !request.Asynchronous && p.Faults.Holds(fault.LogoutAnswered) {
		next.origin = &origin{face: f, endpoint: endpoint, requestID: request.ID, relayState: in.RelayState}
	}
	p.advance(w, r, next)
	return nil
}

// endNamed ends the sessions that a request names, and returns their other peers.
func (p *Party) endNamed(f *face, request saml.LogoutRequest) (others []tie) {
	if !p.Faults.Holds(fault.LogoutSessionIndex) {
		request.SessionIndexes = nil
	}
	sessions := p.ties.named(f, request.Issuer, request.Subject, request.SessionIndexes)
	if !p.Faults.Holds(fault.LogoutSubject) {
		for _, index := range request.SessionIndexes {
			sessions = append(sessions, p.ties.indexed(f, request.Issuer, index)...)
		}
	}
	if !p.Faults.Holds(fault.LogoutEverySession) {
		sessions = sessions[:min(1, len(sessions))]
	}
	for _, session := range sessions {
		others = append(others, slices.DeleteFunc(p.end(session), func(t tie) bool {
			return t.face == f && t.peer == request.Issuer && p.Faults.Holds(fault.IdPSparesOriginator)
		})...)
	}
	return others
}

// logoutAnswered goes on even after a bad answer, since the other peers must still be told.
func (p *Party) logoutAnswered(w http.ResponseWriter, r *http.Request, f *face, in *saml.Inbound) error {
	response, err := p.judge(f, f.logoutURL).LogoutResponse(in, &f.peers)
	next, waiting := p.walks.Take(response.InResponseTo)
	if !waiting {
		return cmp.Or(err, errors.New("this LogoutResponse answers no logout that is waiting here: it was used before, or has expired"))
	}
	next.unconfirmed = append(next.unconfirmed, p.doubts(next.ahead[0], response, err)...)
	if len(next.unconfirmed) > 0 && !p.Faults.Holds(fault.IdPLogoutGoesOn) {
		next.ahead = next.ahead[:1]
	}
	if next.ahead = next.ahead[1:]; len(next.ahead) == 0 {
		p.advance(w, r, next)
		return nil
	}
	// Browsers give up after about twenty redirects in a row. A page starts the count again.
	ticket := p.Env.Token()
	p.paused.Put(ticket, next)
	page.AutoPost(w, p.Base.URL(resumeLogoutPath), page.Field{Name: "ticket", Value: ticket})
	return nil
}

// doubts names whoever may still have a session, after a peer's answer.
func (p *Party) doubts(asked tie, response saml.LogoutResponse, refusal error) []string {
	name := asked.partner().Name
	switch {
	case refusal != nil:
		p.Env.Log.Warn("Logout not confirmed", "party", p.Name, "peer", asked.peer, "cause", refusal.Error())
		return []string{name}
	case response.Issuer != asked.peer || response.Status.Code != saml.Success:
		return []string{name}
	case response.Status.Detail == saml.PartialLogout:
		return []string{"another site that uses " + name}
	}
	return nil
}

func (p *Party) logoutRequest(t tie, destination string) saml.LogoutRequest {
	request := saml.LogoutRequest{Header: p.header(t.face, destination), Subject: t.subject}
	request.NotOnOrAfter = request.Issued.Add(saml.Lifetime)
	if t.sessionIndex != "" {
		request.SessionIndexes = []string{t.sessionIndex}
	}
	return request
}

func (p *Party) logoutResponse(f *face, destination, requestID string, unconfirmed []string) saml.LogoutResponse {
	response := saml.LogoutResponse{Header: p.header(f, destination), Status: saml.Status{Code: saml.Success}}
	if response.InResponseTo = requestID; len(unconfirmed) > 0 {
		response.Status.Detail, response.Status.Message = saml.PartialLogout, "Not confirmed by "+strings.Join(unconfirmed, ", ")
	}
	return response
}

func (p *Party) resumeLogout(w http.ResponseWriter, r *http.Request) {
	next, found := p.paused.Take(r.PostFormValue("ticket"))
	if !found {
		p.Problem(w, r, http.StatusBadRequest, logoutRefused, web.ErrFlowUnknown)
		return
	}
	p.advance(w, r, next)
}

func (p *Party) advance(w http.ResponseWriter, r *http.Request, next walk) {
	for ; len(next.ahead) > 0; next.ahead = next.ahead[1:] {
		t := next.ahead[0]
		endpoint, inBrowser := metadata.Prefer(t.partner().Logout, metadata.Redirect, metadata.POST)
		if !inBrowser {
			next.unconfirmed = append(next.unconfirmed, p.tellBySOAP(r.Context(), t)...)
			continue
		}
		if err := p.probe(r.Context(), endpoint.Location); err != nil {
			next.unconfirmed = append(next.unconfirmed, p.doubts(t, saml.LogoutResponse{}, err)...)
			continue
		}
		request := p.logoutRequest(t, endpoint.Location)
		p.walks.Put(request.ID, next)
		p.sendSigned(w, r, saml.Outbound{Root: request.Element(), Binding: endpoint.Binding, Location: endpoint.Location})
		return
	}
	if next.origin == nil {
		loggedOutPage.Render(w, p.Frame(r, "You are logged out"), loggedOut{Unconfirmed: next.unconfirmed, Home: p.Base.URL("/")})
		return
	}
	to := next.origin
	location := cmp.Or(to.endpoint.ResponseLocation, to.endpoint.Location)
	response := p.logoutResponse(to.face, location, to.requestID, next.unconfirmed)
	p.sendSigned(w, r, saml.Outbound{Root: response.Element(), Binding: to.endpoint.Binding, Location: location, RelayState: to.relayState})
}

func (p *Party) sendSigned(w http.ResponseWriter, r *http.Request, message saml.Outbound) {
	message.Signer, message.Faults = p.CurrentKey(), p.Faults
	p.send(w, r, message)
}

type loggedOut struct {
	Unconfirmed []string
	Home        string
}

var loggedOutPage = page.Define[loggedOut](`
{{with .Unconfirmed}}<p class="notice bad">Logout was not confirmed by {{range $i, $name := .}}{{if $i}}, {{end}}{{$name}}{{end}}. Close your browser to be sure.</p>
{{else}}<p class="notice good">Your session has ended here and at every site that shared it.</p>{{end}}
<p class="muted">Social networks keep their own sessions.</p>
<div class="actions"><a class="button" href="{{.Home}}">Start again</a></div>`)
