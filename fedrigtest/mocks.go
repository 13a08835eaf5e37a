package fedrigtest

import (
	"cmp"
	"net/http"
	"net/http/httptest"

	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/directory"
	"github.com/fedrig/fedrig/mocks/facebook"
	"github.com/fedrig/fedrig/mocks/github"
	"github.com/fedrig/fedrig/mocks/oidc"
	"github.com/fedrig/fedrig/mocks/openid"
	"github.com/fedrig/fedrig/mocks/shibboleth"
	"github.com/fedrig/fedrig/mocks/twitter"
)

// Each mock starts with one user, who has these credentials, a displayName and a mail address.
const (
	Username = "test-user"
	Password = "test-password"
)

// BaseDN is that of Directory.
const BaseDN = "dc=test,dc=example"

// Mock is a running mock.
type Mock struct {
	// URL has no trailing slash. For OpenID Connect it is the issuer.
	URL string
	// Users adds, changes and removes users.
	Users *mocks.Roster
}

func testUsers() mocks.Users {
	return mocks.Users{Roster: &mocks.Roster{}, Listed: []mocks.User{{Username: Username, Password: Password, Attributes: []mocks.Attribute{
		{Name: "displayName", Values: []string{"Test User"}}, {Name: "mail", Values: []string{"test-user@test.example"}},
	}}}}
}

func serve(t T, title string, build func(mocks.Site, mocks.Users) (http.Handler, error)) Mock {
	t.Helper()
	server, users := httptest.NewUnstartedServer(nil), testUsers()
	t.Cleanup(server.Close)
	address := "http://" + server.Listener.Addr().String()
	handler, err := build(mocks.Site{URL: address, Title: title}, users)
	must(t, err)
	server.Config.Handler = handler
	server.Start()
	return Mock{URL: address, Users: users.Roster}
}

func key(t T, name string) xmlsec.KeyPair {
	t.Helper()
	folder, err := state.Open(keyFolder(t), "single_mocks")
	must(t, err)
	pair, err := folder.Key(name, state.RSA)
	must(t, err)
	return pair
}

// SAMLIdP is a running mock Shibboleth IdP. Its Trust takes your SP's metadata.
type SAMLIdP struct {
	Mock
	*shibboleth.IdP
	EntityID, MetadataURL string
}

// IdP starts a SAML IdP whose scope is NAME.example. IdPs of different names have different keys.
func IdP(t T, name string) SAMLIdP {
	t.Helper()
	return IdPLike(t, name, mocks.Like{})
}

// IdPLike is IdP for one that behaves as a vendor's does, as with mocks.Like{Profile: "entra"}.
func IdPLike(t T, name string, like mocks.Like) SAMLIdP {
	t.Helper()
	vendor, err := vendors.Resolve[vendors.SAML](vendors.Choice(like), vendors.Like{})
	must(t, err)
	pair, started := key(t, "idp."+name), SAMLIdP{EntityID: cmp.Or(vendor.SAML.EntityIDFor(name), "https://"+name+".example/idp")}
	started.Mock = serve(t, name, func(site mocks.Site, users mocks.Users) (_ http.Handler, err error) {
		entity := mocks.Entity{ID: started.EntityID, Key: pair.Key, Certificate: pair.Certificate}
		started.IdP, err = shibboleth.New(shibboleth.Config{Site: site, Users: users, SAML: mocks.SAML{Entity: entity}, Scope: name + ".example", Vendor: vendor})
		return started.IdP, err
	})
	started.MetadataURL = started.URL + "/idp/metadata"
	return started
}

// OIDC starts an OpenID Connect provider. Providers of different names have different keys.
func OIDC(t T, name string, clients ...mocks.Client) Mock {
	t.Helper()
	return OIDCLike(t, name, mocks.Like{}, clients...)
}

// OIDCLike is OIDC for one that behaves as a vendor's does, as with mocks.Like{Profile: "okta"}.
func OIDCLike(t T, name string, like mocks.Like, clients ...mocks.Client) Mock {
	t.Helper()
	pair := key(t, "oidc."+name)
	return serve(t, name, func(site mocks.Site, users mocks.Users) (http.Handler, error) {
		return oidc.New(oidc.Config{Site: site, Users: users, Clients: clients, Key: pair.Key, Like: like})
	})
}

// Facebook starts a mock of Facebook Login and the Graph API.
func Facebook(t T, clients ...mocks.Client) Mock {
	t.Helper()
	return serve(t, "Facebook", func(site mocks.Site, users mocks.Users) (http.Handler, error) {
		return facebook.New(facebook.Config{Site: site, Users: users, Clients: clients})
	})
}

// GitHub starts a mock of GitHub's OAuth apps and its user API.
func GitHub(t T, clients ...mocks.Client) Mock {
	t.Helper()
	return serve(t, "GitHub", func(site mocks.Site, users mocks.Users) (http.Handler, error) {
		return github.New(github.Config{Site: site, Users: users, Clients: clients})
	})
}

// Twitter starts a mock of Twitter's sign-in, by OAuth 1.0a and 2.0.
func Twitter(t T, clients ...mocks.Client) Mock {
	t.Helper()
	return serve(t, "Twitter", func(site mocks.Site, users mocks.Users) (http.Handler, error) {
		return twitter.New(twitter.Config{Site: site, Users: users, Clients: clients})
	})
}

// OpenID starts an OpenID 2.0 provider.
func OpenID(t T) Mock {
	t.Helper()
	return serve(t, "OpenID", func(site mocks.Site, users mocks.Users) (http.Handler, error) {
		return openid.New(openid.Config{Site: site, Users: users})
	})
}

// Directory starts an LDAP server, whose users are uid=NAME,ou=people under BaseDN.
func Directory(t T) Mock {
	t.Helper()
	users := testUsers()
	server, err := directory.Start(directory.Config{BaseDN: BaseDN, Users: users})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	return Mock{URL: server.URL(), Users: users.Roster}
}
