// Package testop plays an OpenID provider by hand. Its back channel listens, and the user agent catches what is sent to its pages.
package testop

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// UntrustedKeysPath serves a key set that no metadata names.
const UntrustedKeysPath = "/untrusted-keys"

// Provider is safe for concurrent use.
type Provider struct {
	Issuer, ClientID, ClientSecret string
	Env                            ambient.Env
	// Key is the one that is published from run to run, since clients cache it. Next and Untrusted are not.
	Key, Next, Untrusted oidc.Key

	base web.Base
	// answers are under their codes and their access tokens.
	answers *expiring.Map[*Answer]

	mutex     sync.Mutex
	published Published
	fetches   Fetches
}

// Published is what a check may change of the provider's documents.
type Published struct {
	Issuer string
	Keys   []oidc.Object
}

// Fetches counts the requests for those documents.
type Fetches struct {
	Discovery, Keys int
	// LastKeys is when the keys were last fetched.
	LastKeys time.Time
	// WrongDiscovery is the last other path at which the metadata was looked for.
	WrongDiscovery string
}

// Start serves the provider at --listen until the target is closed.
func Start(ctx context.Context, tested *target.Target, clientID, clientSecret string) (*Provider, error) {
	routes, err := tested.Listen(ctx)
	if err != nil {
		return nil, err
	}
	p := &Provider{
		Issuer: cmp.Or(tested.BaseURL, tested.Parties.BackChannel), ClientID: clientID, ClientSecret: clientSecret, Env: tested.Env,
		answers: expiring.New[*Answer](tested.Env.Now, time.Hour, web.Capacity),
	}
	if err := oidc.CheckIssuer(p.Issuer); err != nil {
		return nil, fmt.Errorf("--base-url: %w", err)
	}
	var failures [4]error
	p.base, failures[0] = web.ParseBase(p.Issuer)
	p.Key, failures[1] = oidc.NewKey(tested.Parties.Key.Key)
	p.Next, failures[2] = oidc.NewKey(tested.Parties.Second.Key)
	p.Untrusted, failures[3] = oidc.NewKey(tested.Parties.Untrusted.Key)
	if err := errors.Join(failures[:]...); err != nil {
		return nil, err
	}
	p.published = p.usual()
	routes.Handle("/", p.handler())
	return p, nil
}

// URL returns that of an endpoint, by its path in package op.
func (p *Provider) URL(path string) string { return p.base.URL(path) }

// JWK returns the public part of a key.
func JWK(key oidc.Key) oidc.Object {
	encoded, _ := key.Public.MarshalJSON() // NewKey has written it once
	object, _ := oidc.ParseObject(encoded)
	return object
}

func (p *Provider) usual() Published { return Published{p.Issuer, []oidc.Object{JWK(p.Key)}} }

// Publish changes the documents for the rest of a check.
func (p *Provider) Publish(t *check.T, change func(*Published)) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	change(&p.published)
	t.Cleanup(func() {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.published = p.usual()
	})
}

// Fetches returns the counts so far.
func (p *Provider) Fetches() Fetches {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.fetches
}

// handler takes its paths with and without that of --base-url, which a reverse proxy may strip. Scripts of any site may call it.
func (p *Provider) handler() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET "+oidc.DiscoveryPath, p.discovery)
	routes.HandleFunc("GET "+op.KeysPath, p.keys)
	routes.HandleFunc("GET "+UntrustedKeysPath, func(w http.ResponseWriter, _ *http.Request) {
		oidc.WriteJSON(w, http.StatusOK, oidc.PublicSet(p.Untrusted))
	})
	routes.HandleFunc(op.TokenPath, p.token)
	routes.HandleFunc(op.UserInfoPath, p.userInfo)
	routes.HandleFunc(op.AuthorizationPath, func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "This test provider logs in only fedrig's own user agent. For a person, there is `fedrig up op`.", http.StatusForbidden)
	})
	routes.HandleFunc("/", p.notFound)
	issuer, _ := url.Parse(p.URL("")) // it was validated
	return http.MaxBytesHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Access-Control-Allow-Headers", "Authorization, *")
		if below, found := strings.CutPrefix(r.URL.Path, issuer.Path+"/"); found {
			r.URL.Path, r.URL.RawPath = "/"+below, ""
		}
		if r.Method != http.MethodOptions {
			routes.ServeHTTP(w, r)
		}
	}), web.MaxBody)
}

func (p *Provider) notFound(w http.ResponseWriter, r *http.Request) {
	if strings.Contains(r.URL.Path, "/.well-known/") {
		p.mutex.Lock()
		p.fetches.WrongDiscovery = r.URL.Path
		p.mutex.Unlock()
	}
	http.NotFound(w, r)
}

func (p *Provider) discovery(w http.ResponseWriter, _ *http.Request) {
	p.mutex.Lock()
	p.fetches.Discovery++
	issuer := p.published.Issuer
	p.mutex.Unlock()
	oidc.WriteJSON(w, http.StatusOK, oidc.Metadata{
		Issuer: issuer, AuthorizationEndpoint: p.URL(op.AuthorizationPath), TokenEndpoint: p.URL(op.TokenPath), UserInfoEndpoint: p.URL(op.UserInfoPath),
		KeysURI: p.URL(op.KeysPath), EndSessionEndpoint: p.URL(op.EndSessionPath),
		Scopes: []string{oidc.ScopeOpenID, "profile", "email"}, ResponseTypes: []string{oidc.Code, "id_token", "code id_token", "id_token token", "code id_token token"},
		ResponseModes: []string{oidc.Query, oidc.Fragment, oidc.FormPost}, GrantTypes: []string{oidc.GrantCode, "implicit"}, SubjectTypes: []string{"public"},
		IDTokenAlgorithms: []string{p.Key.Public.Algorithm}, AuthMethods: []string{oidc.SecretBasic, oidc.SecretPost, oidc.NoSecret}, ChallengeMethods: []string{oidc.S256},
		RequestURIParameter: new(false), IssParameter: true,
		BackChannelLogout: true, BackChannelLogoutSession: true, FrontChannelLogout: true, FrontChannelLogoutSession: true,
	})
}

func (p *Provider) keys(w http.ResponseWriter, _ *http.Request) {
	p.mutex.Lock()
	p.fetches.Keys++
	p.fetches.LastKeys = p.Env.Now()
	set := oidc.Object{}
	oidc.Set(set, "keys", p.published.Keys)
	p.mutex.Unlock()
	oidc.WriteJSON(w, http.StatusOK, set)
}

// Await repeats the first step of a run for as long as --wait allows, since a target may start only once the provider is there.
func Await(ctx context.Context, tested *target.Target, try func() error) error {
	const pause = 250 * time.Millisecond
	if tested.Wait < 0 {
		return errors.New("--wait is negative")
	}
	for deadline := time.Now().Add(tested.Wait); ; {
		err := try()
		if err == nil || time.Now().After(deadline) || ambient.Sleep(ctx, pause) != nil {
			return err
		}
	}
}
