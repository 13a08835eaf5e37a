// Package oidcfront is the proxy as an OpenID provider to sites.
package oidcfront

import (
	"crypto"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/proxy/core"
	"github.com/fedrig/fedrig/federation/internal/proxy/oidcconv"
	"github.com/fedrig/fedrig/internal/identity/broker"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
)

const name = "oidc"

// Config describes the provider. Its issuer is the proxy's URL.
type Config struct {
	Key crypto.Signer
	// Salt is the secret behind the subjects, which are all pairwise.
	Salt []byte
}

// Front is a broker.Front.
type Front struct {
	*core.Core
	Clients  op.Registry
	provider *op.Provider
}

// New adds the front to a core.
func New(c *core.Core, config Config) (f *Front, err error) {
	f = &Front{Core: c}
	shared := c.Config()

	f.provider, err = op.New(op.Config{
		Env: shared.Env, Base: shared.Base, Routes: shared.Routes, Place: shared.Place.Named("op"), Host: host{f}, Clients: &f.Clients,
		Key: config.Key, Salt: config.Salt, PairwiseOnly: true, ACRValues: shared.Scale.Between(loa.One, loa.Four),
	})
	c.AddFront(f)
	return f, err
}

// Site is the core's name for a client. The prefix keeps it apart from any entity ID, which is a URI of another scheme.
func Site(clientID string) string { return "urn:fedrig:client:" + clientID }

// Name implements broker.Front.
func (*Front) Name() string { return name }

// Restore implements broker.Front.
func (f *Front) Restore(stored []byte) (broker.Request, bool) {
	var request storedRequest
	if err := json.Unmarshal(stored, &request); err != nil {
		return broker.Request{}, false
	}
	client, known := f.Clients.Find(request.Request.ClientID)
	return f.request(request, client), known
}

// TransferSession implements broker.Front.
func (f *Front) TransferSession(from, to web.SessionID) { f.provider.TransferSession(from, to) }

// SessionEnded implements broker.Front.
func (f *Front) SessionEnded(session web.SessionID) web.PendingLogout {
	return f.provider.EndSession(session)
}

// storedRequest is a request with what was decided when it came.
type storedRequest struct {
	ID      string
	Request op.Request
	Force   bool
}

// request takes acr_values as a requirement, unless it knows none of them: they are voluntary (Core 3.1.2.1).
func (f *Front) request(stored storedRequest, client op.Client) broker.Request {
	asked := stored.Request
	request := broker.Request{
		ID: stored.ID, Site: Site(client.ID), SiteName: client.Name, Force: stored.Force, Passive: asked.Prompts("none"),
		Front: name, Responder: &responder{f.provider, stored},
	}
	scale, listed := f.Config().Scale, &loa.RequestedContext{Comparison: loa.Exact, Classes: asked.ACRValues}
	switch lowest := scale.Lowest(listed); {
	case len(asked.ACRValues) == 0, lowest == loa.None && !asked.EssentialACR:
	case slices.Equal(asked.ACRValues, scale.Between(lowest, loa.Four)): // which is how a client says "at least"
		request.AuthnContext = scale.AtLeast(lowest)
	default:
		request.AuthnContext = listed
	}
	return request
}

// host is the op.Host. The core has its other methods.
type host struct{ *Front }

func (h host) Authenticate(w http.ResponseWriter, r *http.Request, request op.Request, client op.Client) {
	env := h.Config().Env
	// With no session here, only a forced login makes sure of max_age: an upstream's session may be of any age.
	_, authTime := h.Core.Session(r)
	force := !request.Accepts(env.Now().Sub(authTime)) || request.Prompts("select_account") || request.Prompts("consent")
	h.SignOn(w, r, h.request(storedRequest{ID: env.XMLID(), Request: request, Force: force}, client))
}

func (h host) Session(r *http.Request) web.SessionID {
	id, _ := h.Core.Session(r)
	return id
}

// responder answers one request.
type responder struct {
	provider *op.Provider
	stored   storedRequest
}

func (a *responder) Grant(w http.ResponseWriter, r *http.Request, grant broker.Grant) {
	a.provider.Grant(w, r, a.stored.Request, op.Login{
		ID: a.stored.ID, Session: grant.Session, User: grant.User, AuthTime: grant.AuthTime, ACR: grant.Class, Claims: oidcconv.FromAttributes(grant.Attributes),
	})
}

func (a *responder) Refuse(w http.ResponseWriter, r *http.Request, failure broker.Failure) {
	if failure.Reason == broker.LevelNotMet && len(a.stored.Request.ACRValues) == 0 { // the user cancelled at the chooser
		failure.Reason = broker.AuthnFailed
	}
	a.provider.Refuse(w, r, a.stored.Request, oidcconv.FromFailure(failure))
}

func (a *responder) MarshalJSON() ([]byte, error) { return json.Marshal(a.stored) }
