// Package operator runs a federation: it registers entities, publishes their metadata under its signature, and watches them.
package operator

import (
	"net/http"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml/feed"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// The paths that other parties use. The operator's own URL is the base URL of MDQ.
const (
	AggregatePath = "/metadata"
	ExportPath    = "/export/metadata"
	ReloadPath    = "/reload"
)

// Config describes an operator.
type Config struct {
	Env  ambient.Env
	Base web.Base
	Site page.Site
	// ID names the federation, as publisher and as registration authority.
	ID     string
	Faults fault.Set
	// Key gives the first signing key, the second, and so on.
	Key func(ordinal int) (xmlsec.KeyPair, error)
	// ValidFor is the life of a document, and Refresh how often one is made and is to be fetched.
	ValidFor, Refresh time.Duration
	Password          string
	// Imports are other federations.
	Imports []*feed.Feed
}

// Operator is a running operator.
type Operator struct {
	http.Handler
	config  Config
	started time.Time

	registryPath string
	// absent are entities that the stored registry has as removed, and the scenario lacks.
	absent []string
	// reloading keeps a slow answer from replacing a later one.
	reloading sync.Mutex

	// mutex guards the rest, and is never held over the network.
	mutex       sync.Mutex
	records     []*record
	byID        map[string]int
	signer      signer
	badMetadata badMetadata
	// whole and export are the current publications, and nil after a change.
	whole, export *publication
}

// New returns an operator with an empty registry.
func New(config Config) (*Operator, error) {
	key, err := config.Key(1)
	if err != nil {
		return nil, err
	}
	o := &Operator{config: config, started: config.Env.Now(), byID: map[string]int{}, signer: signer{key: key, ordinal: 1}}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", o.showRegistry)
	routes.HandleFunc("GET "+AggregatePath, o.serveAggregate)
	routes.HandleFunc("GET "+ExportPath, o.serveExport)
	routes.HandleFunc("GET /entities", negotiated(o.serveAggregate))
	routes.HandleFunc("GET /entities/{id}", negotiated(o.serveEntity))
	routes.HandleFunc("GET /signer.pem", o.serveSigner)
	routes.HandleFunc("GET /monitor", o.showMonitor)
	routes.HandleFunc("GET /monitor.json", o.serveMonitor)
	routes.HandleFunc("GET /admin", o.showAdmin)
	routes.HandleFunc("POST /admin", o.administer)
	routes.HandleFunc("POST "+ReloadPath, o.serveReload)
	o.Handler = config.Base.Mount(fault.Decorate[http.Handler](config.Faults, routes))
	return o, nil
}

func (o *Operator) frame(title string) page.Frame {
	return page.Frame{Site: o.config.Site, Title: title, Login: page.Login{Text: "Keeps no login"}}
}

func (o *Operator) problem(w http.ResponseWriter, status int, title string, cause error) {
	frame := o.frame(title)
	frame.Status = status
	page.Problem(w, frame, cause)
}
