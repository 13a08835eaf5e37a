package shibboleth_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/mocktest"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

var sharedKey = sync.OnceValue(func() xmlsec.KeyPair {
	key, _ := rsa.GenerateKey(rand.Reader, 2048)
	der, _ := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, key.Public(), key)
	certificate, _ := x509.ParseCertificate(der)
	return xmlsec.KeyPair{Key: key, Certificate: certificate}
})

// vendorStage is a mock like a vendor's, whose test-user is in some groups, and an SP that keeps what it gets.
type vendorStage struct {
	*mocktest.Fixture
	idp      *shibboleth.IdP
	sp       *metadata.Role
	received chan *saml.Inbound
}

func startLike(t *testing.T, profile string, groups int, traits ...string) vendorStage {
	key, users := sharedKey(), mocktest.Users()
	s := vendorStage{received: make(chan *saml.Inbound, 1)}
	site := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if in, err := saml.Receive(r); err == nil {
			s.received <- in
		}
	}))
	t.Cleanup(site.Close)
	s.sp = &metadata.Role{
		EntityID: plainSP, Signing: []*x509.Certificate{key.Certificate}, Encryption: []metadata.EncryptionKey{{Certificate: key.Certificate}},
		Login:  []metadata.Endpoint{{Binding: metadata.POST, Location: site.URL, Index: "0"}},
		Logout: []metadata.Endpoint{{Binding: metadata.POST, Location: site.URL}, {Binding: metadata.Redirect, Location: site.URL}},
	}
	attribute := mocks.Attribute{Name: "groups"}
	for i := range groups {
		attribute.Values = append(attribute.Values, fmt.Sprint("group-", i))
	}
	users.Listed[0].Attributes = append(users.Listed[0].Attributes, attribute)
	s.Fixture = mocktest.Start(t, func(m *mocktest.Fixture) (_ http.Handler, err error) {
		s.idp, err = shibboleth.New(shibboleth.Config{
			Env: m.Env, Site: mocks.Site{URL: m.Site.URL, Title: "Test IdP"}, Users: users, Scope: "mock.example", Like: mocks.Like{Profile: profile, Traits: traits},
			SAML: mocks.SAML{Entity: mocks.Entity{ID: "https://idp.example/", Key: key.Key, Certificate: key.Certificate}},
		})
		return s.idp, err
	})
	s.trust()
	return s
}

func (s vendorStage) trust() {
	s.Must(s.idp.Trust((&metadata.Entity{ID: s.sp.EntityID, SP: s.sp}).Bytes()))
}

func (s vendorStage) header(path string) saml.Header {
	return saml.Header{ID: "_" + rand.Text(), Issuer: s.sp.EntityID, IssueInstant: s.Env.Now(), Destination: s.Site.URL + path}
}

func (s vendorStage) redirect(user mocktest.User, root *etree.Element, signed bool) mocktest.User {
	message := saml.Outbound{Root: root, Location: xmldoc.Attr(root, "Destination")}
	if signed {
		message.Signer = new(sharedKey())
	}
	address, err := message.URL(rand.Reader)
	s.Must(err)
	s.Must(user.Visit(s.T.Context(), address))
	return user
}

func (s vendorStage) ask(request saml.AuthnRequest) mocktest.User {
	request.Header = s.header("/idp/sso")
	return s.redirect(s.NewUser(), request.Element(), true)
}

func (s vendorStage) message(user mocktest.User) *saml.Inbound {
	s.T.Helper()
	select {
	case in := <-s.received:
		return in
	default:
		s.T.Fatalf("the SP got nothing, and the browser is at %s", user.Page())
		return nil
	}
}

func (s vendorStage) response() *etree.Element {
	s.T.Helper()
	return s.message(s.ask(saml.AuthnRequest{}).LogIn("test-user")).Root
}

func textsAt(root *etree.Element, path string) (texts []string) {
	for _, el := range root.FindElements(path) {
		texts = append(texts, el.Text())
	}
	return texts
}

func TestWhatEachVendorSigns(t *testing.T) {
	for profile, want := range map[string]string{
		"entra": "Assertion", "adfs": "Assertion", "google": "Assertion", "onelogin": "Assertion", "okta": "Response Assertion",
		"keycloak": "Response", "ping": "Response", "shibboleth": "Response",
	} {
		root := startLike(t, profile, 0).response()
		var signed []string
		for i, el := range []*etree.Element{root, root.SelectElement("Assertion")} {
			if i == 1 && el == nil {
				var err error
				if el, err = xmlsec.Decrypt(root.SelectElement("EncryptedAssertion"), sharedKey()); err != nil {
					t.Fatal(profile, err)
				}
			}
			if xmlsec.Verify(el, []*x509.Certificate{sharedKey().Certificate}) == nil {
				signed = append(signed, el.Tag)
			}
		}
		if got := strings.Join(signed, " "); got != want {
			t.Errorf("%s signs %q, want %q", profile, got, want)
		}
	}
}

func TestGroupsAndTheirOverflow(t *testing.T) {
	const entra = "http://schemas.microsoft.com/ws/2008/06/identity/claims/groups"
	for _, c := range []struct {
		profile, name      string
		groups, attributes int
		values             string
	}{
		{"entra", entra, 150, 1, `^([0-9a-f]{8}-\S+ ?){120}([0-9a-f]{8}-\S+ ?){30}$`},
		{"entra", entra, 151, 0, `^$`},
		{"entra", "http://schemas.microsoft.com/claims/groups.link", 151, 1, `^https://\S+/getMemberObjects$`},
		{"google", "groups", 80, 1, `^group-0 .* group-74$`},
		{"keycloak", "Role", 3, 3, `^group-0 group-1 group-2$`},
		{"ping", "groups", 3, 1, `^group-0,group-1,group-2$`},
		{"onelogin", "groups", 2, 1, `^group-0;group-1$`},
	} {
		root, path := startLike(t, c.profile, c.groups, "encrypt=none").response(), "//Attribute[@Name='"+c.name+"']"
		values := strings.Join(textsAt(root, path+"/AttributeValue"), " ")
		if got := len(root.FindElements(path)); got != c.attributes || !regexp.MustCompile(c.values).MatchString(values) {
			t.Errorf("%s sends %d groups as %d of %s, with %.200q", c.profile, c.groups, got, c.name, values)
		}
	}
}

func TestEntraLikeLocksOutAPasskeyWhenAPasswordIsAskedFor(t *testing.T) {
	s := startLike(t, "entra", 0)
	logIn := func(request saml.AuthnRequest, method string) mocktest.User {
		return s.ask(request).Click(method).LogIn("test-user")
	}
	password := saml.AuthnRequest{RequestedContext: &loa.RequestedContext{Classes: []string{loa.PasswordClass}}}
	logIn(password, "Synced passkey").Sees(400, "AADSTS75011")
	for _, c := range []struct {
		request       saml.AuthnRequest
		method, class string
	}{{password, "Password", ":Password"}, {saml.AuthnRequest{}, "Synced passkey", ":SoftwarePKI"}} {
		if got := textsAt(s.message(logIn(c.request, c.method)).Root, "//AuthnContextClassRef"); len(got) != 1 || !strings.HasSuffix(got[0], c.class) {
			t.Errorf("%s gave the class %q", c.method, got)
		}
	}
}

func TestRequestsThatVendorsRefuse(t *testing.T) {
	entra, adfs := startLike(t, "entra", 0), startLike(t, "adfs", 0)
	for _, c := range []struct {
		stage   vendorStage
		request saml.AuthnRequest
		want    string
	}{
		{entra, saml.AuthnRequest{Subject: saml.NameID{Value: "a"}}, "Requester/RequestUnsupported AADSTS75006"},
		{entra, saml.AuthnRequest{Scoping: saml.Scoping{ProxyCount: new(1)}}, "Requester/RequestUnsupported AADSTS75006"},
		{entra, saml.AuthnRequest{RequestedContext: loa.Scale{}.AtLeast(loa.One)}, "Requester/RequestUnsupported AADSTS75006"},
		{entra, saml.AuthnRequest{Format: "urn:example:other"}, "Requester/RequestUnsupported AADSTS75006"},
		{adfs, saml.AuthnRequest{Format: saml.Persistent}, "Requester/InvalidNameIDPolicy MSIS7070"},
	} {
		if got := saml.ReadStatus(c.stage.message(c.stage.ask(c.request)).Root); !strings.HasPrefix(got.String()+" "+got.Message, c.want) {
			t.Errorf("%+v got %+v, want %s", c.request, got, c.want)
		}
	}
	for want, c := range map[string]struct {
		profile string
		change  func(*metadata.Role, *saml.AuthnRequest)
	}{
		"begins with a digit":  {"entra", func(_ *metadata.Role, r *saml.AuthnRequest) { r.ID = "1a" }},
		"is not signed":        {"keycloak", func(*metadata.Role, *saml.AuthnRequest) {}},
		"no key to encrypt to": {"shibboleth", func(sp *metadata.Role, _ *saml.AuthnRequest) { sp.Encryption = nil }},
		"has an underscore":    {"okta", func(sp *metadata.Role, _ *saml.AuthnRequest) { sp.Login[0].Location += "/a_b" }},
		"is not https":         {"google", func(sp *metadata.Role, _ *saml.AuthnRequest) { sp.Login[0].Location = "http://sp.invalid/" }},
	} {
		s := startLike(t, c.profile, 0)
		request := saml.AuthnRequest{Header: s.header("/idp/sso")}
		c.change(s.sp, &request)
		s.trust()
		s.redirect(s.NewUser(), request.Element(), false).Sees(400, want)
	}
}

func TestAudienceAndSignOnURL(t *testing.T) {
	s := startLike(t, "entra", 0)
	s.sp.EntityID = "my-app"
	s.trust()
	if got := textsAt(s.response(), "//Audience"); !slices.Equal(got, []string{"spn:my-app"}) {
		t.Errorf("the audience is %q", got)
	}
	s = startLike(t, "google", 0)
	published, err := metadata.Parse(s.idp.Metadata())
	s.Must(err)
	path := strings.TrimPrefix(published.Entities[0].IdP.Login[0].Location, s.Site.URL)
	if !strings.Contains(path, "?idpid=C") {
		t.Errorf("the single sign-on URL ends in %s", path)
	}
	s.message(s.redirect(s.NewUser(), saml.AuthnRequest{Header: s.header(path)}.Element(), true).LogIn("test-user"))
}

// logOut logs a user in, and sends a LogoutRequest for that session.
func (s vendorStage) logOut(signed bool) mocktest.User {
	user := s.ask(saml.AuthnRequest{}).LogIn("test-user")
	root := s.message(user).Root
	id := root.FindElement("//NameID")
	return s.redirect(user, saml.LogoutRequest{
		Header: s.header("/idp/slo"), Subject: saml.NameID{Value: id.Text(), Format: xmldoc.Attr(id, "Format")},
		SessionIndexes: []string{xmldoc.Attr(root.FindElement("//AuthnStatement"), "SessionIndex")},
	}.Element(), signed)
}

func TestLogout(t *testing.T) {
	s := startLike(t, "adfs", 0)
	user := s.logOut(true)
	answer := s.message(user)
	if !strings.Contains(answer.Query, "%2f") || strings.Contains(answer.Query, "%2F") || answer.Verify(s.sp.Signing) != nil || saml.ReadStatus(answer.Root).Message != "" {
		t.Errorf("the answer is %s, in %s", answer.Document, answer.Query)
	}
	user.Open("/", nil).Sees(200, "Password")
	s = startLike(t, "google", 0)
	s.logOut(true).Sees(400, "takes no logout")
	header := s.header("/idp/slo/soap")
	bySOAP, err := soap.Call(t.Context(), http.DefaultClient, header.Destination, "", saml.LogoutRequest{Header: header}.Element())
	if err != nil || !strings.Contains(saml.ReadStatus(bySOAP).Message, "takes no logout") {
		t.Errorf("a logout by SOAP was not refused for its binding: %v", err)
	}
	s = startLike(t, "okta", 0, "logout={bindings: [redirect, post], answers-by: post}")
	if got := s.message(s.logOut(true)).Binding; got != metadata.POST {
		t.Errorf("the answer came by %s", got)
	}
}

func TestRefusalsNameTheTraitThatToleratesThem(t *testing.T) {
	startLike(t, "", 0, "encrypt=none").logOut(false).Sees(400, "--trait tolerate-unsigned-logout")
	s := startLike(t, "", 0, "encrypt=none", "tolerate-unsigned-logout")
	if got := saml.ReadStatus(s.message(s.logOut(false)).Root); got.Code != saml.Success || got.Message != "" {
		t.Errorf("an unsigned LogoutRequest got %+v", got)
	}
	for trait, want := range map[string]string{"tolerate-deflated-post=false": "--trait tolerate-deflated-post", "tolerate-deflated-post": "To go on to"} {
		s := startLike(t, "", 0, trait)
		deflated := saml.Deflate(xmldoc.Bytes(saml.AuthnRequest{Header: s.header("/idp/sso")}.Element()))
		if got := s.Call("POST", "/idp/sso", url.Values{"SAMLRequest": {base64.StdEncoding.EncodeToString(deflated)}}); !strings.Contains(got.Body, want) {
			t.Errorf("with %s, got HTTP %d and no %q", trait, got.Status, want)
		}
	}
}
