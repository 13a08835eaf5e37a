package scenario

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/vendors"
)

// Social is a social login provider, such as Facebook or one of OpenID Connect.
type Social struct {
	Users `yaml:",inline"`
	URL   Text `yaml:"url"`
	// ClientID and ClientSecret are the proxy's.
	ClientID     string   `yaml:"client-id"`
	ClientSecret string   `yaml:"client-secret"`
	Clients      []Client `yaml:"clients"`
	// Level is that of a login at an OpenID Connect provider.
	Level  yamlfile.Located[loa.Level] `yaml:"level"`
	Vendor VendorProfile[vendors.OIDC] `yaml:",inline"`
}

// Client registers a user's own application with a mock provider, or with the proxy.
type Client struct {
	At           textfile.Position
	ID           string   `yaml:"id,required"`
	Secret       string   `yaml:"secret"`
	Name         string   `yaml:"name"`
	RedirectURIs []string `yaml:"redirect-uris,required"`
	OIDCClient   `yaml:",inline"`
}

// OIDCClient is what only an OpenID Connect client has.
type OIDCClient struct {
	PostLogoutRedirectURIs []string `yaml:"post-logout-redirect-uris"`
	BackChannelLogoutURI   string   `yaml:"backchannel-logout-uri"`
	FrontChannelLogoutURI  string   `yaml:"frontchannel-logout-uri"`
	JWKS                   string   `yaml:"jwks"`
	Pairwise               bool     `yaml:"pairwise"`
	JWTAccessTokens        bool     `yaml:"jwt-access-tokens"`
}

// Registered returns the client as a provider keeps it.
func (c Client) Registered() op.Client {
	return op.Client{
		ID: c.ID, Secret: c.Secret, Name: cmp.Or(c.Name, c.ID), RedirectURIs: c.RedirectURIs, PostLogoutRedirectURIs: c.PostLogoutRedirectURIs,
		BackChannelLogoutURI: c.BackChannelLogoutURI, FrontChannelLogoutURI: c.FrontChannelLogoutURI,
		JWKS: c.JWKS, Pairwise: c.Pairwise, JWTAccessTokens: c.JWTAccessTokens,
	}
}

func (s *Social) read(within *Scenario, p *Party) error {
	p.Social, p.Users = s, &s.Users
	if p.Role == RoleOpenID && (s.ClientID+s.ClientSecret != "" || len(s.Clients) > 0) {
		return p.Line.Errorf("OpenID 2.0 registers no clients: expected no client-id, client-secret or clients in %s", p.Name)
	}
	s.ClientID = cmp.Or(s.ClientID, "fedrig-proxy")
	s.ClientSecret = cmp.Or(s.ClientSecret, "test-secret")
	if err := p.setExternalURL(s.URL, "http", "https"); err != nil {
		return err
	}
	if p.Role != RoleOIDC && s.Level.Value != loa.None {
		return s.Level.At.Errorf("%s asserts no level: expected one only for the role oidc", p.Name)
	}
	if p.Role != RoleOIDC && s.Vendor.isSet() {
		return p.Line.Errorf("%s takes no vendor profile: expected like and traits only for the roles idp and oidc", p.Name)
	}
	if err := s.Vendor.read(within, p); err != nil {
		return err
	}
	return checkClients(s.Clients, p.Role == RoleOIDC, s.ClientID)
}

func (*Social) resolve(*Scenario, *Party) error { return nil }

func (*Social) uses(*Scenario, *Party) []Text { return nil }

// checkClients takes the IDs that are in use already.
func checkClients(clients []Client, isOIDC bool, ids ...string) error {
	for _, client := range clients {
		if slices.Contains(ids, client.ID) {
			return client.At.Errorf("the client %q is already registered: expected each id once, and not the proxy's", client.ID)
		}
		ids = append(ids, client.ID)
		for _, address := range client.RedirectURIs {
			if !metadata.IsWebURL(address) && (!isOIDC || !op.IsPrivateUse(address)) || strings.Contains(address, "#") {
				return client.At.Errorf("a redirect URI is %q: expected an http or https URL with no fragment", address)
			}
		}
		switch err := client.Registered().Validate(); {
		case isOIDC && err != nil:
			return client.At.Errorf("%w", err)
		case !isOIDC && client.Secret == "":
			return client.At.Errorf("the client %q has no secret: expected one, since only OpenID Connect has public clients", client.ID)
		case !isOIDC && !reflect.ValueOf(client.OIDCClient).IsZero():
			return client.At.Errorf("the client %q has a key that is only for OpenID Connect: expected id, secret, name and redirect-uris", client.ID)
		}
	}
	return nil
}
