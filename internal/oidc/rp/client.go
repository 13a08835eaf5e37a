// Package rp is the role of an OpenID Connect client, for the mock site and for the proxy: the code flow with PKCE, and each kind of logout.
package rp

import (
	"context"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
)

// The endpoints, below Config.Path.
const (
	CallbackPath           = "/callback"
	BackChannelLogoutPath  = "/backchannel-logout"
	FrontChannelLogoutPath = "/frontchannel-logout"
	// LoggedOutPath is for the client's owner to serve.
	LoggedOutPath = "/logged-out"
)

// SitePath is the Config.Path of a site, which has one provider.
const SitePath = "/oidc"

// Registration is what a client has from its provider. With no secret it is a public client.
type Registration struct{ Issuer, ClientID, ClientSecret string }

// Config describes a client. T is what it remembers of each login while the browser is away.
type Config[T any] struct {
	Registration
	Env    ambient.Env
	Base   web.Base
	Routes *http.ServeMux
	Path   string
	Faults fault.Set
	// Place holds whatever replicas must share.
	Place  expiring.Place
	Scopes []string
	// AfterLogout is its post_logout_redirect_uri.
	AfterLogout string

	OnResult func(w http.ResponseWriter, r *http.Request, target T, result Result)
	// Reject shows why a callback belongs to no login.
	Reject func(w http.ResponseWriter, r *http.Request, cause error)
	// EndSession ends a session that the provider has logged out.
	EndSession func(context.Context, web.SessionID)
}

// Steps are the parts of a client that a fault may wrap.
type Steps struct {
	Send     oidc.Sender
	Redirect func(w http.ResponseWriter, r *http.Request, endpoint string, parameters url.Values)
	// NewSecret makes the value of the parameter with that name.
	NewSecret func(name string) string
	Parse     func(raw string) (oidc.JWT, error)
	Verify    func(token oidc.JWT, keys []jose.JSONWebKey) error
	// Named reports whether a logout token or a front-channel request is about a participant.
	Named func(joined Participant, subject, sid string) bool
}

// Client is safe for concurrent use.
type Client[T any] struct {
	config  Config[T]
	steps   Steps
	pending *web.Flows[pendingLogin[T]]
	// metadata and keys are the latest that were fetched, or nil.
	metadata atomic.Pointer[oidc.Metadata]
	keys     atomic.Pointer[[]jose.JSONWebKey]

	participants *expiring.Map[[]Participant]
	// sessions lists them under each sub and each sid.
	sessions expiring.Lists[web.SessionID]
}

// New adds a client's endpoints to its routes. It sends nothing until the first login.
func New[T any](config Config[T]) *Client[T] {
	c := &Client[T]{config: config}
	c.steps = fault.Decorate(config.Faults, Steps{
		Send: oidc.NewSender(config.Env.Client), Parse: oidc.ParseJWT, Verify: oidc.JWT.Verify, Named: Participant.isNamed,
		NewSecret: func(string) string { return config.Env.Token() + config.Env.Token()[:8] }, // a verifier has at least 43 characters
		Redirect: func(w http.ResponseWriter, r *http.Request, endpoint string, parameters url.Values) {
			web.Redirect(w, r, web.WithQuery(endpoint, parameters.Encode()))
		},
	})
	c.pending = web.NewFlows[pendingLogin[T]](config.Env, config.Base).Share(config.Place.Named("logins"))
	c.participants = expiring.New[[]Participant](config.Env.Now, web.SessionLifetime, web.Capacity).Share(config.Place.Named("participants"))
	c.sessions = expiring.NewLists(config.Place.Named("sessions"), config.Env.Now, web.SessionLifetime, 2*web.Capacity, func(session web.SessionID) bool {
		_, lasts := c.participants.Get(string(session))
		return lasts
	})
	for pattern, serve := range map[string]http.HandlerFunc{
		"GET " + config.Path + CallbackPath:           c.callback,
		"POST " + config.Path + BackChannelLogoutPath: c.backChannelLogout,
		"GET " + config.Path + FrontChannelLogoutPath: c.frontChannelLogout,
	} {
		config.Routes.Handle(pattern, fault.Decorate[http.Handler](config.Faults, serve))
	}
	return c
}

func (c *Client[T]) redirectURI() string { return c.config.Base.URL(c.config.Path + CallbackPath) }

func (c *Client[T]) discover(ctx context.Context) (*oidc.Metadata, error) {
	metadata, _, err := oidc.FetchMetadata(ctx, c.steps.Send, c.config.Issuer)
	if err == nil {
		err = c.config.Faults.Validate(fault.Validations{{Rule: fault.DiscoveryIssuer, Do: func() error { return metadata.ValidateIssuer(c.config.Issuer) }}})
	}
	if err != nil {
		return nil, err
	}
	c.metadata.Store(&metadata)
	return &metadata, nil
}

// provider discovers only if no login has begun at this replica.
func (c *Client[T]) provider(ctx context.Context) (*oidc.Metadata, error) {
	if metadata := c.metadata.Load(); metadata != nil {
		return metadata, nil
	}
	return c.discover(ctx)
}

func (c *Client[T]) credentials(provider *oidc.Metadata) oidc.Credentials {
	return provider.CredentialsFor(c.config.ClientID, c.config.ClientSecret)
}

func (c *Client[T]) now() time.Time { return c.config.Env.Now() }
