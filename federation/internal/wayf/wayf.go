// Package wayf asks users where they are from, by the Identity Provider Discovery Service protocol.
package wayf

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml/feed"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// IdP is one entry of the list.
type IdP struct {
	EntityID, Title string
	Scopes          []metadata.Scope
}

// Config describes a discovery service.
type Config struct {
	Base   web.Base
	Site   page.Site
	Faults fault.Set
	// IdPs are listed in their order. Those of Feeds follow, by name, and the SPs of Feeds may ask.
	IdPs  []IdP
	Feeds []*feed.Feed
	// Remember lets users have their choice remembered.
	Remember bool
}

// WAYF is a running discovery service.
type WAYF struct {
	http.Handler
	config    Config
	sps, idps metadata.Peers
}

// New returns a WAYF that trusts only the SPs of its feeds.
func New(config Config) *WAYF {
	d := &WAYF{config: config}
	for _, f := range config.Feeds {
		d.sps.Sources, d.idps.Sources = append(d.sps.Sources, f.SPs()), append(d.idps.Sources, f.IdPs())
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", d.ask)
	if config.Remember {
		// No other site may choose for the user.
		guard := http.NewCrossOriginProtection()
		_ = guard.AddTrustedOrigin(config.Base.Origin()) // a Base has a sound origin
		routes.Handle("POST /{$}", guard.Handler(http.HandlerFunc(d.chosen)))
		routes.Handle("POST /forget", guard.Handler(http.HandlerFunc(d.forget)))
	}
	d.Handler = config.Base.Mount(fault.Decorate[http.Handler](config.Faults, routes))
	return d
}

// Trust lets the SPs of a metadata document use the WAYF.
func (wayf *WAYF) Trust(document []byte) error {
	parsed, err := metadata.Parse(document)
	if err != nil {
		return err
	}
	for _, entity := range parsed.Entities {
		wayf.sps.Add(entity.SP)
	}
	return nil
}

func (wayf *WAYF) frame() page.Frame {
	return page.Frame{Site: wayf.config.Site, Title: "Where are you from?", Login: page.Login{Text: "Keeps no login"}}
}

func (wayf *WAYF) refuse(w http.ResponseWriter, cause error) {
	frame := wayf.frame()
	frame.Status = http.StatusBadRequest
	page.Problem(w, frame, cause)
}

func (wayf *WAYF) all() []IdP {
	var federated []IdP
	for _, role := range wayf.idps.All() {
		federated = append(federated, IdP{role.EntityID, role.Name, role.Scopes})
	}
	keys := make(map[string]string, len(federated))
	for _, idp := range federated {
		keys[idp.EntityID] = sortKey(idp.Title)
	}
	slices.SortStableFunc(federated, func(a, b IdP) int { return cmp.Compare(keys[a.EntityID], keys[b.EntityID]) })
	return slices.Concat(wayf.config.IdPs, federated)
}

// find returns the zero IdP for one that is not on the list now.
func (wayf *WAYF) find(entityID string) IdP {
	if i := slices.IndexFunc(wayf.config.IdPs, func(idp IdP) bool { return idp.EntityID == entityID }); i >= 0 {
		return wayf.config.IdPs[i]
	}
	if role := wayf.idps.Find(entityID); role != nil {
		return IdP{role.EntityID, role.Name, role.Scopes}
	}
	return IdP{}
}
