package wstrust_test

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

func posting(envelope []byte) *http.Request {
	return httptest.NewRequest(http.MethodPost, "/", bytes.NewReader(envelope))
}

// Every reader of WS-Trust and ID-WSF gets every envelope, since a sender chooses what goes where.
func FuzzAnyEnvelopeIsReadAndNoUnsignedQueryAdmitted(f *testing.F) {
	const site = "urn:site"
	sealed := func(body *etree.Element) []byte {
		return xmldoc.Bytes(soap.Envelope(body, xmldoc.Add(nil, "Sender", "xmlns", "urn:liberty:sb:2006-08", "providerID", site)))
	}
	policy, token := httptest.NewRecorder(), httptest.NewRecorder()
	wstrust.Policy{Site: site, Claims: []string{"mail"}}.Serve(policy, posting(sealed(xmldoc.Add(nil, "GetMetadata", "xmlns", "http://schemas.xmlsoap.org/ws/2004/09/mex"))))
	wstrust.Issue(token, idwsf.Message{}, site, xmldoc.Add(nil, "EncryptedAssertion", "xmlns", saml.NSAssertion))
	request := xmldoc.Add(nil, "RequestSecurityToken", "xmlns", wstrust.NS)
	xmldoc.AddText(request, "RequestType", wstrust.NS+"/Issue")
	answer := idwsf.QueryResponse{Code: idwsf.Partial, Endpoints: []idwsf.Endpoint{{Address: "https://a.example/"}}, Results: []idwsf.Result{{Provider: "urn:idp", Problem: "late"}}}
	for _, seed := range [][]byte{policy.Body.Bytes(), token.Body.Bytes(), sealed(request), sealed(answer.Element()), sealed(xmldoc.Add(nil, "Query", "xmlns", idwsf.NSDiscovery))} {
		f.Add(seed)
	}
	var peers metadata.Peers
	peers.Add(&metadata.Role{EntityID: site})
	f.Fuzz(func(t *testing.T, envelope []byte) {
		m, readable := idwsf.Receive(httptest.NewRecorder(), posting(envelope))
		if !readable {
			return
		}
		_, _ = wstrust.ReadPolicy(m.Body)
		_, _ = wstrust.ReadRequest(m.Body)
		_, _ = wstrust.ReadToken(m.Body)
		if _, err := (idwsf.Discovery{Sites: &peers, IdPs: &peers}).Validate(m); err == nil {
			t.Error("a query was admitted from a site that has no key")
		}
		if answer, err := idwsf.ReadQueryResponse(m.Body); err == nil {
			if again, err := idwsf.ReadQueryResponse(answer.Element()); err != nil || again.Code != answer.Code || len(again.Results) != len(answer.Results) {
				t.Errorf("%+v reads back as %+v, %v", answer, again, err)
			}
		}
	})
}
