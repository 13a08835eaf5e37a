// Package proxy assembles the proxy IdP from its core, its fronts and its upstreams.
package proxy

import (
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/proxy/core"
	"github.com/fedrig/fedrig/federation/internal/proxy/ldapupstream"
	"github.com/fedrig/fedrig/federation/internal/proxy/oidcfront"
	"github.com/fedrig/fedrig/federation/internal/proxy/samlfront"
	"github.com/fedrig/fedrig/federation/internal/proxy/samlupstream"
	"github.com/fedrig/fedrig/federation/internal/proxy/socialupstream"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/broker"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
)

// CallbackPath is where a social provider sends the browser back, with the method's name after it.
const CallbackPath = socialupstream.CallbackPath

// Config describes the proxy.
type Config struct {
	Env  ambient.Env
	Base web.Base
	Site page.Site
	// EntityID is that of the IdP that sites see, and SPEntityID that of the SP that upstream IdPs see.
	EntityID, SPEntityID string
	Key                  xmlsec.KeyPair
	Salt                 []byte
	Protection           sso.Protection
	Scale                loa.Scale
	Faults               fault.Set
	Store                *store.Store
	// Place holds sessions and whatever else replicas must share.
	Place expiring.Place
	// Scopes are published beside the home scope and those of the upstream IdPs.
	Scopes []metadata.Scope
	// AccountsURL, if set, is where users link accounts.
	AccountsURL string
}

// Proxy is a running proxy.
type Proxy struct {
	http.Handler
	config Config
	core   *core.Core
	party  *sso.Party
	idp    *samlfront.Front
	op     *oidcfront.Front
	sp     *samlupstream.SP
	social *socialupstream.Client
}

// New returns a proxy with no methods and no peers yet.
func New(config Config) (p *Proxy, err error) {
	p = &Proxy{config: config}
	routes := http.NewServeMux()
	p.core = core.New(core.Config{
		Env:        config.Env,
		Base:       config.Base,
		Site:       config.Site,
		Scale:      config.Scale,
		Faults:     config.Faults,
		Store:      config.Store,
		Place:      config.Place,
		Routes:     routes,
		IssuerName: p.ProviderTitle,
	})
	p.party = sso.New(sso.Config{
		Env:        config.Env,
		Base:       config.Base,
		Name:       config.Site.Title,
		Key:        config.Key,
		Faults:     config.Faults,
		Place:      config.Place,
		Routes:     routes,
		Frame:      p.core.Frame,
		EndSession: p.core.EndSession,

		EndOtherProtocols: p.core.NotifyParticipants,
	})
	p.idp = samlfront.New(p.core, p.party, samlfront.Config{
		EntityID:   config.EntityID,
		Salt:       config.Salt,
		Protection: config.Protection,
		Scopes:     p.scopes,
	})
	p.op, err = oidcfront.New(p.core, oidcfront.Config{Key: config.Key.Key, Salt: config.Salt})
	p.sp = samlupstream.New(p.core, p.party, samlupstream.Config{EntityID: config.SPEntityID, HomeScope: p.homeScope})
	p.social = socialupstream.New(p.core)
	ldapupstream.Register(p.core)
	routes.HandleFunc("GET /{$}", p.showHome)
	p.Handler = web.Guard(config.Env.Log, config.Site, config.Base.Mount(routes))
	return p, err
}

// AddClient registers an OpenID Connect client, with its release policy.
func (p *Proxy) AddClient(client op.Client, policy Release) error {
	p.SetRelease(oidcfront.Site(client.ID), policy)
	return p.op.Clients.Put(client)
}

// PutClient implements mocks.Registrar. Such a client gets every attribute, as an SP from --trust does.
func (p *Proxy) PutClient(client mocks.Client) error {
	return p.AddClient(op.Client(client), Release{Everything})
}

// RemoveClient implements mocks.Registrar.
func (p *Proxy) RemoveClient(id string) { p.op.Clients.Remove(id) }

// Clients implements mocks.Registrar.
func (p *Proxy) Clients() (clients []mocks.Client) {
	for _, client := range p.op.Clients.All() {
		clients = append(clients, mocks.Client(client))
	}
	return clients
}

// Party returns what the proxy's IdP and SP roles share.
func (p *Proxy) Party() *sso.Party { return p.party }

// Metadata returns the metadata of the IdP that sites see.
func (p *Proxy) Metadata() []byte { return p.idp.Metadata() }

// SPMetadata returns the metadata of the SP that upstream IdPs see.
func (p *Proxy) SPMetadata() []byte { return p.sp.Metadata() }

// Trust adds peers. An IdP is used once a Method names it, and an SP gets attributes once it has a release policy.
func (p *Proxy) Trust(document []byte) error { return p.party.Trust(document) }

// ProviderTitle returns the name that people know an account's issuer by.
func (p *Proxy) ProviderTitle(issuer string) string {
	for _, method := range p.core.Methods() {
		if method.Issuer == issuer {
			return method.Title
		}
	}
	if idp := p.sp.IdPs().Find(issuer); idp != nil {
		return idp.Name
	}
	return issuer
}

func (p *Proxy) homeScope() string {
	home := broker.HomeMethod(p.core.Methods())
	if home == nil {
		return ""
	}
	return home.Directory.(*ldapupstream.Upstream).Scope
}

// scopes is what the proxy's metadata declares, since a Shibboleth SP drops values in any other scope.
func (p *Proxy) scopes() []metadata.Scope {
	all := slices.Clone(p.config.Scopes)
	if home := p.homeScope(); home != "" {
		all = append(all, metadata.Scope{Value: home})
	}
	for _, idp := range p.sp.IdPs().All() {
		all = lists.AppendNew(all, idp.Scopes...)
	}
	return all
}
