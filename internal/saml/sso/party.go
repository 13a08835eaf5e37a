// Package sso plays the roles of SAML browser sign-on and single logout over
// HTTP. The proxy, the mock IdPs and the sites all build on it.
package sso

import (
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Where each role publishes its metadata, below the party's base.
const (
	IdPMetadataPath = "/idp/metadata"
	SPMetadataPath  = "/sp/metadata"
)

// Config is what the roles of one party share.
type Config struct {
	Env  ambient.Env
	Base web.Base
	Name string
	// Key is the one that the party starts with.
	Key    xmlsec.KeyPair
	Faults fault.Set
	// Routes is where the roles add their endpoints.
	Routes *http.ServeMux
	// Frame frames the pages that the roles show.
	Frame func(r *http.Request, title string) page.Frame
	// EndSession ends one of the party's own sessions.
	EndSession func(web.SessionID)
	// EndOtherProtocols, if set, ends a session's participants that are no SAML peers, and returns what is left to do for them.
	EndOtherProtocols func(web.SessionID) web.PendingLogout
	// MetadataEdits holds changes to the party's metadata, made each time that it is published.
	MetadataEdits []func(*metadata.Entity)
	// ProbesPeers makes a logout pass over a peer that is down. The party must be able to reach every peer's logout address.
	ProbesPeers bool
	// Place holds pending logins and logouts, session participants and the replay cache. If it is set, serve the routes under web.Guard.
	Place expiring.Place
	// Traits is set only for the mock IdP, which can be like a vendor's.
	Traits *vendors.SAML
}

// Party is an IdP, an SP, or both.
type Party struct {
	Config
	// asIdP's peers are SPs, and asSP's peers are IdPs.
	asIdP, asSP localRole
	// participants is participantTable, as login and logout use it.
	participants     ParticipantStore
	participantTable *participantTable
	endedSessions    endedSessions
	// pendingLogouts await a peer's answer, and pausedLogouts the browser.
	pendingLogouts, pausedLogouts *expiring.Map[logoutState]
	replayCache                   *expiring.Map[struct{}]
	key                           atomic.Pointer[xmlsec.KeyPair]
}

// Side names one of a party's two roles. Its values are stored.
type Side uint8

// The sides.
const (
	AsIdP Side = iota
	AsSP
)

// localRole is a party in one role.
type localRole struct {
	side                Side
	entityID, logoutURL string
	peers               metadata.Peers
}

func (p *Party) role(side Side) *localRole {
	if side == AsSP {
		return &p.asSP
	}
	return &p.asIdP
}

// New returns a party with no role yet.
func New(config Config) *Party {
	now, place := config.Env.Now, config.Place
	table := newParticipantTable(config)
	p := &Party{
		Config:           config,
		asSP:             localRole{side: AsSP},
		participants:     fault.Decorate[ParticipantStore](config.Faults, table),
		participantTable: table,
		endedSessions:    newEndedSessions(config),
		pendingLogouts:   expiring.New[logoutState](now, web.FlowLifetime, web.Capacity).Share(place.Named("walks")),
		pausedLogouts:    expiring.New[logoutState](now, web.FlowLifetime, web.Capacity).Share(place.Named("paused")),
		replayCache:      expiring.New[struct{}](now, saml.ReplayWindow, web.Capacity).Share(place.Named("seen")),
	}
	p.SetKey(config.Key)
	p.Routes.HandleFunc("POST "+ResumeLogoutPath, p.resumeLogout)
	p.Routes.HandleFunc("GET "+ResumeLogoutPath, p.resumeLogout)
	p.Routes.HandleFunc("GET "+aboutPath, p.about)
	return p
}

// Handler serves the party's routes below its base.
func (p *Party) Handler() http.Handler {
	return p.Base.Mount(fault.Decorate[http.Handler](p.Faults, p.Routes))
}

// IsIdP reports whether the party has that role.
func (p *Party) IsIdP() bool { return p.asIdP.entityID != "" }

// Trust adds the IdPs and SPs of a metadata document as peers, but never the party itself.
func (p *Party) Trust(document []byte) error {
	parsed, err := p.parseMetadata(document)
	if err != nil {
		return err
	}
	for _, entity := range parsed.Entities {
		p.trustEntity(entity)
	}
	return nil
}

// trustEntity is Trust for an entity that has been read.
func (p *Party) trustEntity(entity *metadata.Entity) {
	if entity.ID != p.asIdP.entityID && entity.ID != p.asSP.entityID {
		p.asIdP.peers.Add(entity.SP)
		p.asSP.peers.Add(entity.IdP)
	}
}

// Peers returns the SPs that the party serves as IdP, and the IdPs that it relies on as SP.
func (p *Party) Peers() (sps, idps *metadata.Peers) { return &p.asIdP.peers, &p.asSP.peers }

// CurrentKey returns the key that the party signs and decrypts with.
func (p *Party) CurrentKey() *xmlsec.KeyPair { return p.key.Load() }

// SetKey replaces that key. The party may be serving.
func (p *Party) SetKey(key xmlsec.KeyPair) {
	p.key.Store(new(p.Faults.Restyle(p.traits().Styled(key))))
}

// Problem shows an error page and logs it.
func (p *Party) Problem(w http.ResponseWriter, r *http.Request, status int, title string, cause error, more ...slog.Attr) {
	attrs := []slog.Attr{slog.String("party", p.Name), slog.String("cause", cause.Error())}
	p.Env.Log.LogAttrs(r.Context(), slog.LevelWarn, title, append(attrs, more...)...)
	frame := p.Frame(r, title)
	frame.Status = status
	page.Problem(w, frame, cause)
}

// serveRole gives a role its logout endpoint and its metadata.
func (p *Party) serveRole(own *localRole, entityID, prefix string, document func() []byte) {
	own.entityID, own.logoutURL = entityID, p.Base.URL(prefix+"/slo")
	for _, method := range []string{"GET ", "POST "} {
		p.Routes.HandleFunc(method+prefix+"/slo", func(w http.ResponseWriter, r *http.Request) { p.serveLogout(w, r, own) })
	}
	p.Routes.HandleFunc("POST "+prefix+"/slo"+soapSuffix, func(w http.ResponseWriter, r *http.Request) { p.serveSOAPLogout(w, r, own) })
	p.Routes.HandleFunc("GET "+prefix+"/metadata", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", metadata.ContentType)
		_, _ = w.Write(document())
	})
}

func (p *Party) validator(own *localRole, endpoint string) saml.Validator {
	return saml.Validator{
		Now: p.Env.Now(), EntityID: own.entityID, Endpoint: endpoint, Key: *p.CurrentKey(), Faults: p.Faults, ReplayCache: p.replayCache,
		AllowUnsignedLogout: p.traits().TolerateUnsigned.Value,
	}
}

func (p *Party) header(own *localRole, destination string) saml.Header {
	header := saml.Header{ID: p.Env.XMLID(), Issuer: own.entityID, Destination: destination, IssueInstant: p.Env.Now()}
	if p.Traits != nil {
		p.Traits.ApplyToHeader(&header, vendors.Account{Env: p.Env})
	}
	return header
}

func (p *Party) send(w http.ResponseWriter, r *http.Request, message saml.Outbound) {
	if err := message.Send(w, r, p.Env.Rand); err != nil {
		p.Problem(w, r, http.StatusInternalServerError, "Message not sent", fmt.Errorf("the %s could not be signed: %w", message.Root.Tag, err))
	}
}
