package pdp

import (
	"encoding/json"
	"encoding/pem"
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// relation marks the link from the entry point to the PDP resource.
const relation = "http://docs.oasis-open.org/ns/xacml/relation/pdp"

// serveEntryPoint gives programs a home document, and people a page.
func (s *Server) serveEntryPoint(w http.ResponseWriter, r *http.Request) {
	resource := s.config.Base.URL(RESTPath)
	w.Header().Set("Link", "<"+resource+`>; rel="`+relation+`"`)
	w.Header().Set("Vary", "Accept")
	switch wanted := negotiate(r, "text/html", "application/xml", "application/home+xml", "application/json-home", "application/json"); {
	case strings.Contains(wanted, "json"):
		type link struct {
			Href string `json:"href"`
		}
		w.Header().Set("Content-Type", wanted)
		_ = json.NewEncoder(w).Encode(map[string]map[string]link{"resources": {relation: {resource}}})
	case strings.Contains(wanted, "xml"):
		root := xmldoc.Add(nil, "resources", "xmlns", "http://ietf.org/ns/home-documents", "xmlns:atom", "http://www.w3.org/2005/Atom")
		xmldoc.Add(xmldoc.Add(root, "resource", "rel", relation), "atom:link", "href", resource)
		w.Header().Set("Content-Type", wanted)
		_, _ = w.Write(xmldoc.Bytes(root))
	default:
		s.showHome(w)
	}
}

type homeView struct {
	SOAP, REST, Certificate, EntityID string
	SignedQueries                     bool
	Combining                         xacml.Combining
	Policies, Library                 []*xacml.Policy
}

const policyList = `<ul>{{range .}}<li><code>{{.ID}}</code>{{with .Description}}<br><span class="muted">{{.}}</span>{{end}}</li>{{end}}</ul>`

var homePage = page.Define[homeView](`
<p>Protected sites ask here whether a user may have a resource, with a request of XACML 2.0 or 3.0.</p>
<table>
<tr><th scope="row">SAML over SOAP</th><td><code>{{.SOAP}}</code></td></tr>
<tr><th scope="row">REST, XML or JSON</th><td>{{if .SignedQueries}}Closed, since queries must be signed{{else}}<a rel="` + relation + `" href="{{.REST}}"><code>{{.REST}}</code></a>{{end}}</td></tr>
<tr><th scope="row">Entity ID</th><td><code>{{.EntityID}}</code></td></tr>
{{with .Certificate}}<tr><th scope="row">Answers</th><td>Signed, with <a href="{{.}}">this certificate</a></td></tr>{{end}}
</table>
<h2>Policies</h2>
{{with .Policies}}` + policyList + `{{else}}<p>There are none.</p>{{end}}
{{if gt (len .Policies) 1}}<p class="muted">They combine by <code>{{.Combining}}</code>.</p>{{end}}
{{with .Library}}<h2>Used only when referred to</h2>` + policyList + `{{end}}`)

func (s *Server) showHome(w http.ResponseWriter) {
	c := s.config
	view := homeView{
		SOAP: c.Base.URL(SOAPPath), REST: c.Base.URL(RESTPath), EntityID: c.EntityID, SignedQueries: c.SignedQueries,
		Combining: c.Combining, Policies: c.Policies, Library: c.Library,
	}
	if c.Signer != nil {
		view.Certificate = c.Base.URL(CertificatePath)
	}
	homePage.Render(w, page.Frame{Site: c.Site, Title: "Policy decision point"}, view)
}

// Certificate is DER, and serves itself as PEM.
type Certificate []byte

func (c Certificate) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_ = pem.Encode(w, &pem.Block{Type: "CERTIFICATE", Bytes: c})
}
