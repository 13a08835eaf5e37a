package hakaidentity

import (
	"net/http"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

const privacyPath = "/privacy"

// testSP is played by the check, which so sees exactly what an IdP sends.
type testSP struct {
	probe.Party
	l   *lab
	idp *metadata.Entity
}

func (l *lab) testSP(idp party, requested ...string) testSP {
	parties, err := probe.NewParties(l.Env, l.state)
	l.Need(err)
	document, err := userfile.Fetch(l.Context(), l.Env.Client, l.Party(idp.Name).Metadata)
	l.Need(err)
	parsed, err := metadata.Parse(document)
	l.Need(err)
	sp := testSP{parties.SP(1), l, parsed.Entities[0]}
	sp.register(requested...)
	return sp
}

// register has the IdPs trust metadata that asks for those attributes, in place of any earlier.
func (sp testSP) register(requested ...string) {
	entity := sp.AsSP()
	entity.EntityAttributes, entity.SP.Privacy = nil, sp.URL(privacyPath)
	for _, name := range requested {
		entity.SP.Requested = append(entity.SP.Requested, metadata.RequestedAttribute{Name: saml.Describe(name).URI})
	}
	sp.l.Need(sp.l.Trust(entity.Bytes()))
}

// visitor is a user of the test SP.
type visitor struct {
	user
	sp *relay.User
}

func (sp testSP) newVisitor() visitor { return sp.visitorOver(sp.l.Env.Client.Transport) }

func (sp testSP) visitorOver(network http.RoundTripper) visitor {
	interceptor := &probe.Interceptor{Record: sp.l.Attach, Keys: sp.Keys}
	u := sp.l.newUser()
	u.HTTP = agent.NewHTTP(interceptor.Over(network))
	return visitor{u, &relay.User{Browser: &probe.Browser{Driver: u.HTTP, Interceptor: interceptor}, T: sp.l.T, Proxy: relay.Proxy{AsIdP: sp.idp.IdP, Parties: sp.Parties}}}
}

// begin goes as far as the IdP leads with no consent given.
func (v visitor) begin(a account) visitor {
	v.sp.Ask(1, saml.AuthnRequest{})
	v.Do(step{Login: a.Username, Password: a.Password, Optional: true})
	return v
}

// accept agrees to whatever is asked, and returns the assertion.
func (v visitor) accept() *saml.Assertion {
	v.Do(step{Click: "Accept", Optional: true})
	return v.sp.Assertion()
}

// call sends a signed request by SOAP, and returns the Response as text, decrypted.
func (sp testSP) call(endpoints []metadata.Endpoint, as account, build func(saml.Header) *etree.Element) string {
	endpoint, found := metadata.Prefer(endpoints, metadata.SOAP)
	sp.l.Given(found, "the IdP has no such endpoint for SOAP")
	root := build(sp.Header(endpoint.Location))
	sp.l.Need(xmlsec.Sign(root, sp.Key, sp.Env.Rand))
	request := soap.Request{
		Address: endpoint.Location, Action: saml.SOAPAction, Content: root, Username: as.Username, Password: as.Password, Understood: []string{saml.NSECP},
	}
	answer, err := request.Send(sp.l.Context(), sp.Env.Client)
	sp.l.Need(err)
	text := sp.Readable(answer)
	sp.l.Attach("Response received by SOAP", text)
	return text
}

func (sp testSP) query(subject saml.NameID) string {
	return sp.call(sp.idp.Authority.Login, account{}, func(header saml.Header) *etree.Element {
		return saml.AttributeQuery{Header: header, Subject: subject}.Element()
	})
}

func (sp testSP) logInByECP(a account) string {
	return sp.call(sp.idp.IdP.Login, a, func(header saml.Header) *etree.Element {
		return saml.AuthnRequest{Header: header, Binding: metadata.PAOS, ACSURL: sp.URL(probe.PAOSPath)}.Element()
	})
}
