package roles

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/http"
	"strconv"

	"github.com/fedrig/fedrig/federation/internal/pdp"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

func init() {
	register(Descriptor{
		Role: scenario.RolePDP, Title: "Policy decision point", Family: Broker,
		Endpoints: []Endpoint{{Name: "SAML-XACML", Path: pdp.SOAPPath}},
		Build:     (*Assembly).buildPDP,
		TrustExternal: func(_ *Assembly, m *Member, entity External) (bool, error) {
			if entity.SP == nil {
				return false, nil
			}
			return true, m.Handler.(*pdpMember).server.Trust(entity.Document)
		},
	})
}

// pdpMember is a PDP as a member of the federation.
type pdpMember struct {
	// Handler is what the federation's own port serves for it.
	http.Handler
	server               *pdp.Server
	signers, authorities []*x509.Certificate
}

// buildPDP does nothing for a PDP that a site has had built already.
func (a *Assembly) buildPDP(m *Member) (err error) {
	if m.Handler != nil {
		return nil
	}
	settings, built := m.Settings.PDP, &pdpMember{}
	var secure net.Listener
	if settings.TLS.Value != "" {
		if secure, err = a.listenWithTLS(m, built); err != nil {
			return settings.TLS.At.Errorf("tls: %w", err)
		}
	}
	config, err := a.pdpConfig(m)
	if err != nil {
		return err
	}
	if config.Signer != nil {
		built.signers = []*x509.Certificate{config.Signer.Certificate}
		m.Signers = built.signers
	}
	if built.server, err = pdp.New(config); err != nil {
		return err
	}
	for _, document := range settings.Trusted {
		if err := built.server.Trust(document); err != nil {
			return err
		}
	}
	m.Handler = built
	if secure == nil {
		built.Handler = built.server
		return nil
	}
	a.serveListener(secure, a.Tap.Serve(m.Name, config.Base.Origin(), built.server))
	return nil
}

func (a *Assembly) pdpConfig(m *Member) (pdp.Config, error) {
	settings := m.Settings.PDP
	base, err := web.ParseBase(m.URL)
	config := pdp.Config{
		Env: a.envOf(m), Base: base, Site: a.site(m, "test policy decision point"), EntityID: m.EntityID, Faults: a.Faults.For(fault.PDP),
		Policies: settings.Policies, Library: settings.Library, Combining: xacml.Combining(settings.Combine.Value), ByRequester: map[string]string{},
		QueryPolicies: settings.TakesQueryPolicies(), SignedQueries: settings.SignedQueries, Hierarchy: settings.Hierarchy,
	}
	for _, entry := range settings.BySite {
		config.ByRequester[entry.Key] = entry.Value.Value
	}
	if lookup := settings.Directory; lookup != nil {
		directory := a.Member(lookup.Party.Value)
		config.Directory = &pdp.Directory{Client: a.ldapClient(m, directory.Name), BaseDN: directory.Settings.Directory.BaseDN.Value, By: lookup.By.Value}
		for _, name := range lookup.Attributes {
			config.Directory.Attributes = append(config.Directory.Attributes, name.Value)
		}
	}
	if err == nil && settings.SignedAnswers {
		config.Signer = &xmlsec.KeyPair{}
		*config.Signer, err = a.Keys.Key(m.Name, state.RSA)
	}
	return config, err
}

// listenWithTLS moves a PDP to a port of its own. Only its TLS certificate stays at the old address.
func (a *Assembly) listenWithTLS(m *Member, built *pdpMember) (net.Listener, error) {
	address := m.Settings.PDP.TLS.Value
	host, _, _ := net.SplitHostPort(address) // it was checked on reading
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	key, err := a.Keys.Key(m.Name+".tls", state.ECDSA)
	if err != nil {
		return nil, err
	}
	certificate, err := pdp.TLSCertificate(key, host)
	if err != nil {
		return nil, err
	}
	listener, err := a.listen(m, address)
	if err != nil {
		return nil, err
	}
	routes := http.NewServeMux()
	routes.Handle("GET /tls-certificate", pdp.Certificate(certificate.Leaf.Raw))
	built.Handler, built.authorities = a.Layout.Base(m.Name).Mount(routes), []*x509.Certificate{certificate.Leaf}
	m.URL = "https://" + net.JoinHostPort(host, strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate}}), nil
}
