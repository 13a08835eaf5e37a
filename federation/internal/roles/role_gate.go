package roles

import (
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/gate"
	"github.com/fedrig/fedrig/federation/internal/hosting"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
)

// siteLogoutPath is where a mock site takes logout messages.
const siteLogoutPath = "/sp/slo"

func init() {
	register(Descriptor{
		Role: scenario.RoleGate, Title: "Gate", Family: Site, MetadataPath: sso.SPMetadataPath, ServesLogins: true,
		Build: (*Assembly).buildGate,
		Connect: func(a *Assembly, m *Member) error {
			return a.connect(m.SAML.Metadata(), m.SAML.Trust, a.Member(m.Settings.Gate.IdP.Value))
		},
	})
}

// buildGate makes a proxy, and a site as its portal.
func (a *Assembly) buildGate(m *Member) error {
	config, err := a.portalConfig(m)
	if err != nil {
		return err
	}
	var proxy *gate.Gate
	if a.Layout.Serves(m.Name) {
		listener, err := a.listen(m, m.Settings.Gate.Listen.Value)
		if err != nil {
			return err
		}
		address := a.listenerAddress(m, m.Settings.Gate.Listen.Value)
		proxy = gate.New(gate.Config{
			Env: a.Env, Base: a.Layout.Base(m.Name), Site: a.site(m, "test network gate"), Faults: a.Faults.For(fault.Gate),
			Address: address, Destinations: a.destinations,
		})
		a.closers, a.gates = append(a.closers, proxy.Close), append(a.gates, proxy)
		a.serveListener(listener, proxy)
		config.Pass.Granted = proxy.Authorize
		config.Content = service.Content{Heading: "You are online", Text: "This device now reaches every party through the HTTP proxy at " + address + "."}
	}
	portal, err := service.New(config)
	m.SAML = portal
	if proxy != nil {
		m.Handler = proxy.Portal(portal)
	}
	return err
}

// Misdirected reports whether a request names another host than the one to which a gate opened its tunnel.
func (a *Assembly) Misdirected(r *http.Request) bool {
	return slices.ContainsFunc(a.gates, func(g *gate.Gate) bool { return g.Misdirected(r) })
}

// portalConfig asks for what the rules look at, and for nothing that names the visitor.
func (a *Assembly) portalConfig(m *Member) (service.Config, error) {
	saml, err := a.mockSAML(m)
	settings := m.Settings.Gate
	config := service.Config{Env: mocks.Env(a.envOf(m)), Site: a.mockSite(m), SAML: saml}
	portal := hook.GatePortal{Lasts: settings.Lasts.Value, NameID: "transient"}
	for _, rule := range settings.Allow {
		portal.Allow = append(portal.Allow, hook.AccessRule{Name: rule.Name, Attributes: hosting.MockAttributes(rule.Attributes)})
		for _, attribute := range rule.Attributes {
			config.Required = lists.AppendNew(config.Required, attribute.Key)
		}
	}
	portal = fault.Decorate(a.Faults.For(fault.Gate), portal)
	config.NameID, config.Optional, config.Pass = portal.NameID, portal.Optional, &service.Pass{Lasts: portal.Lasts}
	for _, rule := range portal.Allow {
		config.Allow = append(config.Allow, service.Rule(rule))
	}
	if idp := a.Member(settings.IdP.Value); idp.Settings.WAYF != nil {
		config.Discovery = idp.URL + "/"
	}
	return config, err
}

// destinations leaves out real software that stands in for a party.
func (a *Assembly) destinations() (all []gate.Destination) {
	for _, m := range a.Members {
		party := m.Settings
		if party.External != "" || party.Directory != nil {
			continue
		}
		all = append(all, gate.Destination{URL: m.URL, Open: m.Descriptor.ServesLogins})
		if party.SP != nil {
			// A logout closes the gate before it has been round the other sites.
			all = append(all, gate.Destination{URL: m.URL + siteLogoutPath, Open: true})
		}
		if party.IdP != nil && party.IdP.Certificates != nil {
			all = append(all, gate.Destination{URL: "https://" + a.listenerAddress(m, party.IdP.Certificates.Listen.Value), Open: true})
		}
	}
	return all
}
