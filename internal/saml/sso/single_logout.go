package sso

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/trace/loginlog"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// ResumeLogoutPath is where the browser comes back to a logout, as from a participant of another protocol.
const ResumeLogoutPath = "/logout/resume"

const logoutRefused = "Logout refused"

// logoutState is a front-channel logout that leads the browser from participant to participant.
// Its JSON names are shared between replicas.
type logoutState struct {
	// Remaining begins with the participant whose answer is awaited.
	Remaining []Participant `json:"Ahead"`
	// PendingLogout is for the participants of other protocols, and names every one that may still have a session.
	web.PendingLogout
	// Causes say why an answer was refused.
	Causes []string
	// Initiator is nil if no peer awaits a response.
	Initiator *logoutInitiator `json:"Origin"`
	// Next, if set, is where the browser goes in place of the last page.
	Next string `json:",omitempty"`
}

// logoutInitiator is the peer whose LogoutRequest began a logout.
type logoutInitiator struct {
	Side                  Side
	Endpoint              metadata.Endpoint
	RequestID, RelayState string
	// StatusMessage is set if the request named no session.
	StatusMessage string `json:"Remark"`
}

// LogOut ends a session, here and at every peer that shares it.
func (p *Party) LogOut(w http.ResponseWriter, r *http.Request, session web.SessionID) {
	p.LogOutThen(w, r, session, "")
}

// LogOutThen is LogOut, after which the browser goes on to an address, if one is given.
func (p *Party) LogOutThen(w http.ResponseWriter, r *http.Request, session web.SessionID, next string) {
	state := logoutState{Next: next}
	p.terminate(session, &state)
	p.propagateLogout(w, r, state)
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

// terminate ends a session here, before any peer is told: a peer that is down then cannot keep it alive.
func (p *Party) terminate(session web.SessionID, state *logoutState) {
	if p.Faults.Holds(fault.LogoutEndsSession) {
		p.EndSession(session)
	}
	if p.EndOtherProtocols != nil {
		state.Add(p.EndOtherProtocols(session))
	}
	var idps, sps []Participant
	for _, participant := range p.participants.Take(session) {
		if participant.Side == AsSP {
			idps = append(idps, participant)
		} else {
			sps = append(sps, participant)
		}
	}
	state.Remaining = slices.Concat(state.Remaining, idps, sps) // the order of SAML Core 3.7.3.2
}

func (p *Party) refusesLogoutBy(binding string) error {
	if len(p.traits().LogoutBindings(binding)) == 0 {
		return fmt.Errorf("this IdP takes no logout by %s, as its trait logout says", binding)
	}
	return nil
}

func (p *Party) serveLogout(w http.ResponseWriter, r *http.Request, own *localRole) {
	in, err := p.receive(r, saml.Receive)
	if err == nil {
		err = p.refusesLogoutBy(in.Binding)
	}
	switch {
	case err != nil:
	case in.Root.Tag == "LogoutResponse":
		err = p.handleLogoutResponse(w, r, own, in)
	default:
		err = p.handleLogoutRequest(w, r, own, in)
	}
	if err != nil {
		p.Problem(w, r, http.StatusBadRequest, logoutRefused, p.explainLogoutRefusal(err), slog.String("login", logoutRequestID(in)))
	}
}

// logoutRequestID is for the log, so nothing is verified. The message may be nil.
func logoutRequestID(in *saml.Inbound) string {
	if in == nil {
		return ""
	}
	return fmt.Sprintf("%.256s", cmp.Or(xmldoc.Attr(in.Root, "InResponseTo"), xmldoc.Attr(in.Root, "ID")))
}

func (p *Party) handleLogoutRequest(w http.ResponseWriter, r *http.Request, own *localRole, in *saml.Inbound) error {
	request, peer, err := p.validator(own, own.logoutURL).LogoutRequest(in, p.logoutPeers(own))
	if err != nil {
		return err
	}
	state, statusMessage := p.terminateMatching(own, request)
	endpoint, found := metadata.Prefer(peer.Logout, p.traits().AnswerBindings(in.Binding, metadata.Redirect, metadata.POST)...)
	if found && !request.Asynchronous && p.Faults.Holds(fault.LogoutAnswered) {
		state.Initiator = &logoutInitiator{Side: own.side, Endpoint: endpoint, RequestID: request.ID, RelayState: in.RelayState, StatusMessage: statusMessage}
	}
	p.propagateLogout(w, r, state)
	return nil
}

// terminateMatching ends the sessions that a request names, and returns what is left to do for their other participants.
func (p *Party) terminateMatching(own *localRole, request saml.LogoutRequest) (state logoutState, statusMessage string) {
	if own.side == AsSP {
		p.endedSessions.add(request)
	}
	sessions := p.participants.Match(own.side, request)
	if len(sessions) == 0 { // which is no failure, since the session may have ended by itself
		cause := p.noSession(own, request).Error()
		p.Env.Log.Info("Logout matched no session", "party", p.Name, "login", request.ID, "peer", request.Issuer, "cause", cause)
		return state, page.Sentence(cause)
	}
	for _, session := range sessions {
		p.terminate(session, &state)
	}
	if p.Faults.Holds(fault.LogoutSkipsInitiator) {
		state.Remaining = slices.DeleteFunc(state.Remaining, func(other Participant) bool { return other.Side == own.side && other.Peer == request.Issuer })
	}
	return state, ""
}

// handleLogoutResponse goes on even after a bad answer, since the other peers must still be told.
func (p *Party) handleLogoutResponse(w http.ResponseWriter, r *http.Request, own *localRole, in *saml.Inbound) error {
	response, err := p.validator(own, own.logoutURL).LogoutResponse(in, p.logoutPeers(own))
	state, waiting := p.pendingLogouts.Take(response.InResponseTo)
	if !waiting && err != nil {
		return err
	}
	if !waiting {
		return fmt.Errorf("this LogoutResponse answers no logout that is waiting here: it was used before, has expired, "+
			"or its InResponseTo, %.100q, is not the ID of the LogoutRequest", response.InResponseTo)
	}
	if err != nil {
		cause := fmt.Sprintf("The LogoutResponse of %s was refused: %v", p.peerOf(state.Remaining[0]).Name, p.explainLogoutRefusal(err))
		page.NoteRefusal(w, cause)
		state.Causes = append(state.Causes, page.Sentence(cause))
	}
	state.Unconfirmed = append(state.Unconfirmed, p.unconfirmedBy(state.Remaining[0], response, err)...)
	if len(state.Unconfirmed) > 0 && !p.Faults.Holds(fault.LogoutContinues) {
		state.Remaining = state.Remaining[:1]
	}
	state.Remaining = state.Remaining[1:]
	if len(state.Remaining) == 0 {
		p.propagateLogout(w, r, state)
		return nil
	}
	// Browsers give up after about twenty redirects in a row. A page starts the count again.
	page.AutoPost(w, p.Base.URL(ResumeLogoutPath), page.Field{Name: "ticket", Value: p.pauseLogout(state)})
	return nil
}

func (p *Party) pauseLogout(state logoutState) (ticket string) {
	ticket = p.Env.Token()
	p.pausedLogouts.Put(ticket, state)
	return ticket
}

// unconfirmedBy names whoever may still have a session, after a peer's answer.
func (p *Party) unconfirmedBy(participant Participant, response saml.LogoutResponse, refusal error) []string {
	name := p.peerOf(participant).Name
	switch {
	case refusal != nil:
		p.Env.Log.Warn("Logout not confirmed", "party", p.Name, "login", participant.Login, "peer", participant.Peer, "cause", refusal.Error())
		return []string{name}
	case response.Issuer != participant.Peer || response.Status.Code != saml.Success:
		return []string{name}
	case response.Status.Detail == saml.PartialLogout:
		return []string{"another site that uses " + name}
	}
	return nil
}

func (p *Party) logoutRequest(participant Participant, destination string) saml.LogoutRequest {
	request := saml.LogoutRequest{Header: p.header(p.role(participant.Side), destination), Subject: participant.Subject}
	request.ID = loginlog.Follow(request.ID, participant.Login)
	request.NotOnOrAfter = request.IssueInstant.Add(saml.Lifetime)
	if participant.SessionIndex != "" {
		request.SessionIndexes = []string{participant.SessionIndex}
	}
	return request
}

func (p *Party) logoutResponse(own *localRole, destination, requestID string, unconfirmed []string) saml.LogoutResponse {
	response := saml.LogoutResponse{Header: p.header(own, destination), Status: saml.Status{Code: saml.Success}}
	response.InResponseTo = requestID
	if len(unconfirmed) > 0 {
		response.Status.Detail = saml.PartialLogout
		response.Status.Message = "Not confirmed by " + strings.Join(unconfirmed, ", ")
	}
	return response
}

func (p *Party) resumeLogout(w http.ResponseWriter, r *http.Request) {
	state, found := p.pausedLogouts.Take(cmp.Or(r.PostFormValue("ticket"), r.FormValue("state")))
	if !found {
		p.Problem(w, r, http.StatusBadRequest, logoutRefused, web.ErrFlowUnknown)
		return
	}
	p.propagateLogout(w, r, state)
}

func (p *Party) propagateLogout(w http.ResponseWriter, r *http.Request, state logoutState) {
	if frames := state.Frames; len(frames) > 0 {
		state.Frames = nil
		page.LogoutFrames(w, frames, p.Base.URL(ResumeLogoutPath+"?state="+p.pauseLogout(state)))
		return
	}
	probe := fault.Decorate[Prober](p.Faults, p.probe)
	for ; len(state.Remaining) > 0; state.Remaining = state.Remaining[1:] {
		participant := state.Remaining[0]
		endpoint, frontChannel := metadata.Prefer(p.peerOf(participant).Logout, p.traits().RequestBindings(metadata.Redirect, metadata.POST)...)
		if !frontChannel && len(p.traits().RequestBindings(metadata.SOAP)) == 0 {
			state.Unconfirmed = append(state.Unconfirmed, p.peerOf(participant).Name)
			continue
		}
		if !frontChannel {
			state.Unconfirmed = append(state.Unconfirmed, p.logOutBySOAP(r.Context(), participant)...)
			continue
		}
		if err := probe(r.Context(), endpoint.Location); err != nil {
			state.Unconfirmed = append(state.Unconfirmed, p.unconfirmedBy(participant, saml.LogoutResponse{}, err)...)
			continue
		}
		request := p.logoutRequest(participant, endpoint.Location)
		p.pendingLogouts.Put(request.ID, state)
		p.sendSigned(w, r, saml.Outbound{Root: request.Element(), Binding: endpoint.Binding, Location: endpoint.Location})
		return
	}
	switch {
	case len(state.Redirects) > 0: // last, since a provider may keep the browser on a page of its own
		address := state.Redirects[0]
		state.Redirects = state.Redirects[1:]
		web.Redirect(w, r, web.WithQuery(address, "state="+p.pauseLogout(state)))
	case state.Initiator != nil:
		p.answerInitiator(w, r, state)
	case state.Next != "":
		web.Redirect(w, r, state.Next)
	default:
		page.LoggedOut{Unconfirmed: state.Unconfirmed, Causes: state.Causes, Home: p.Base.URL("/")}.Render(w, p.Frame(r, "You are logged out"))
	}
}

func (p *Party) answerInitiator(w http.ResponseWriter, r *http.Request, state logoutState) {
	initiator := state.Initiator
	location := cmp.Or(initiator.Endpoint.ResponseLocation, initiator.Endpoint.Location)
	response := p.logoutResponse(p.role(initiator.Side), location, initiator.RequestID, state.Unconfirmed)
	response.Status.Message = cmp.Or(response.Status.Message, initiator.StatusMessage)
	p.sendSigned(w, r, saml.Outbound{Root: response.Element(), Binding: initiator.Endpoint.Binding, Location: location, RelayState: initiator.RelayState})
}

func (p *Party) sendSigned(w http.ResponseWriter, r *http.Request, message saml.Outbound) {
	message.Signer, message.Faults, message.LowerCaseEscapes = p.CurrentKey(), p.Faults, p.traits().LowerCaseEscapes.Value
	p.traits().RewriteXML(message.Root)
	p.send(w, r, message)
}
