package control

import (
	"cmp"
	"net/http"

	"github.com/fedrig/fedrig/mocks"
)

type newClient struct {
	Secret       string   `json:"secret"`
	Name         string   `json:"name"`
	RedirectURIs []string `json:"redirect_uris"`
	OIDCClient
}

func (a api) clients(r *http.Request) ([]Client, error) {
	clients, err := a.federation.Clients(r.PathValue("party"))
	return listOf(clients), err
}

func (a api) putClient(r *http.Request, in newClient) (Client, error) {
	id := r.PathValue("id")
	client := mocks.Client{
		ID: id, Secret: in.Secret, Name: cmp.Or(in.Name, id), RedirectURIs: in.RedirectURIs, PostLogoutRedirectURIs: in.PostLogoutRedirectURIs,
		BackChannelLogoutURI: in.BackChannelLogoutURI, FrontChannelLogoutURI: in.FrontChannelLogoutURI, JWKS: in.JWKS, Pairwise: in.Pairwise, JWTAccessTokens: in.JWTAccessTokens,
	}
	return ClientOf(client), a.federation.PutClient(r.PathValue("party"), client)
}

// ClientOf returns a client as it is shown.
func ClientOf(c mocks.Client) Client {
	return Client{ID: c.ID, Secret: c.Secret, Name: c.Name, RedirectURIs: listOf(c.RedirectURIs), OIDCClient: OIDCClient{
		c.PostLogoutRedirectURIs, c.BackChannelLogoutURI, c.FrontChannelLogoutURI, c.JWKS, c.Pairwise, c.JWTAccessTokens,
	}}
}

func (a api) rotateKey(r *http.Request) error { return a.federation.RotateKey(r.PathValue("party")) }

func (a api) removeClient(r *http.Request) error {
	return a.federation.RemoveClient(r.PathValue("party"), r.PathValue("id"))
}
