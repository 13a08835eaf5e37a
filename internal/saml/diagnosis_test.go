package saml_test

import (
	"crypto/rand"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

func TestMistakesOfIntegratorsAreExplained(t *testing.T) {
	const site, sso = "https://sp.example/saml", "https://idp.example/sso"
	need := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	folder, err := state.Open(t.TempDir(), "test")
	need(err)
	published, err := folder.Key("published", state.RSA)
	need(err)
	newer, err := folder.Key("newer", state.RSA)
	need(err)
	now := time.Date(2030, 1, 31, 12, 0, 0, 0, time.UTC)
	peer := &metadata.Role{EntityID: site, Signing: []*x509.Certificate{published.Certificate}, Login: []metadata.Endpoint{
		{Binding: metadata.POST, Location: site + "/acs", Index: "1"}, {Binding: metadata.Artifact, Location: site + "/artifact", Index: "2"},
	}}
	var peers metadata.Peers
	peers.Add(&metadata.Role{EntityID: "https://another.example/"})
	peers.Add(peer)
	validator := saml.Validator{Now: now, Endpoint: sso, EntityID: "https://receiver.example", Key: published, ReplayCache: expiring.New[struct{}](time.Now, time.Hour, 10)}
	header := saml.Header{ID: "_1", Issuer: site, IssueInstant: now, Destination: sso}
	receive := func(method, query, body string) error {
		r := httptest.NewRequest(method, sso+"?"+query, strings.NewReader(body))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		in, err := saml.Receive(r)
		if err == nil {
			_, err = validator.AuthnRequest(in, &peers)
		}
		return err
	}
	posted := func(xml string) error {
		return receive(http.MethodPost, "", "SAMLRequest="+url.QueryEscape(xmlsec.EncodeBase64([]byte(xml))))
	}
	request := func(mutation func(*saml.AuthnRequest)) error {
		request := saml.AuthnRequest{Header: header}
		mutation(&request)
		return posted(string(xmldoc.Bytes(request.Element())))
	}
	signed := func(key xmlsec.KeyPair) string {
		el := saml.AuthnRequest{Header: header}.Element()
		need(xmlsec.Sign(el, key, rand.Reader))
		return string(xmldoc.Bytes(el))
	}
	response := func(recipient *x509.Certificate, audience string) error {
		answer := saml.Response{Header: header, Status: saml.Status{Code: saml.Success}, Assertion: &saml.Assertion{
			ID: "_2", Issuer: site, IssueInstant: now, Subject: saml.NameID{Value: "test-user"}, Authn: &saml.AuthnStatement{Instant: now}, Audiences: [][]string{{audience}},
		}}
		el, err := answer.Protect(saml.Protection{Key: published, SignResponse: true, Recipient: recipient, Cipher: xmlsec.AES128GCM}, rand.Reader)
		need(err)
		_, err = validator.Response(saml.NewInbound(el, metadata.POST, ""), peer, "")
		return err
	}
	redirect, err := saml.Outbound{Root: saml.AuthnRequest{Header: header}.Element(), Location: sso, RelayState: "a b", Signer: &published}.URL(rand.Reader)
	need(err)
	_, query, _ := strings.Cut(redirect, "?")
	need(receive(http.MethodGet, query, ""))
	_, _, unsignedLogout := validator.LogoutRequest(saml.NewInbound(saml.LogoutRequest{Header: header}.Element(), metadata.Redirect, ""), &peers)
	for _, c := range []struct {
		mistake string
		told    error
		want    string
	}{
		{"a final slash on the entity ID", request(func(r *saml.AuthnRequest) { r.Issuer += "/" }),
			`the issuer "` + site + `/" is not trusted here: expected "` + site + `" (it differs only in the final slash) or "https://another.example/"`},
		{"http behind a reverse proxy", request(func(r *saml.AuthnRequest) { r.ACSURL = "http://sp.example/saml/acs" }),
			`at "http://sp.example/saml/acs": expected "` + site + `/acs" (it differs only in the scheme)`},
		{"the position for the index", request(func(r *saml.AuthnRequest) { r.ACSIndex = "0" }), `with index "0": expected "1"`},
		{"the ACS of another binding", request(func(r *saml.AuthnRequest) { r.ACSURL = site + "/artifact" }), "that one is for HTTP-Artifact"},
		{"an inner address as Destination", request(func(r *saml.AuthnRequest) { r.Destination = "https://idp.example:8443/sso" }), "differs only in the port"},
		{"local time with a Z", request(func(r *saml.AuthnRequest) { r.IssueInstant = now.Add(2 * time.Hour) }), "2h0m0s ahead of this clock"},
		{"a slow clock", request(func(r *saml.AuthnRequest) { r.IssueInstant = now.Add(-time.Hour) }), "the message's IssueInstant is 2030-01-31T11:00:00Z"},
		{"opening the endpoint by hand", receive(http.MethodGet, "", ""), "A login begins at the SP"},
		{"a name in lower case", receive(http.MethodGet, "samlrequest=x", ""), `this GET has ["samlrequest"]`},
		{"posting to a redirect's URL", receive(http.MethodPost, query, ""), "it is in the query"},
		{"deflating for POST", receive(http.MethodPost, "", query), "HTTP-POST takes base64 of the plain XML"},
		{"not deflating for a redirect", receive(http.MethodGet, "SAMLRequest="+url.QueryEscape(xmlsec.EncodeBase64([]byte(signed(published)))), ""), "it is not deflated"},
		{"escaping twice", receive(http.MethodGet, strings.ReplaceAll(query, "%", "%25"), ""), "percent-encoded twice"},
		{"escaping anew after signing", receive(http.MethodGet, strings.Replace(query, "=a+b", "=a%20b", 1), ""), "…&RelayState=a%20b&SigAlg=http%3A"},
		{"a new key, with the old metadata", posted(signed(newer)),
			"it names the certificate " + xmlsec.Describe(newer.Certificate) + "; expected the key of " + xmlsec.Describe(published.Certificate)},
		{"a key that is not the certificate's", posted(signed(xmlsec.KeyPair{Key: newer.Key, Certificate: published.Certificate})), "the private key is not that certificate's"},
		{"indenting after signing", posted(strings.Replace(signed(published), "<saml:Issuer", "\n <saml:Issuer", 1)), "the key is right, but the digest"},
		{"an unsigned logout", unsignedLogout, "expected the LogoutRequest to be signed"},
		{"encrypting for another key", response(newer.Certificate, ""), "expected it encrypted for " + xmlsec.Describe(published.Certificate)},
		{"a final slash on the audience", response(nil, validator.EntityID+"/"), "differs only in the final slash"},
	} {
		if !strings.Contains(fmt.Sprint(c.told), c.want) {
			t.Errorf("%s: was told %v, want: %s", c.mistake, c.told, c.want)
		}
	}
}
