package op

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
)

// maxRegistration bounds what is kept for one client.
const maxRegistration = 16 << 10

// clientMetadata is the part of Registration 2 and 3.2 that has an effect here.
type clientMetadata struct {
	RedirectURIs           []string        `json:"redirect_uris"`
	Name                   string          `json:"client_name,omitempty"`
	AuthMethod             string          `json:"token_endpoint_auth_method"`
	SubjectType            string          `json:"subject_type"`
	JWKS                   json.RawMessage `json:"jwks,omitempty"`
	PostLogoutRedirectURIs []string        `json:"post_logout_redirect_uris,omitempty"`
	BackChannelLogoutURI   string          `json:"backchannel_logout_uri,omitempty"`
	FrontChannelLogoutURI  string          `json:"frontchannel_logout_uri,omitempty"`

	ID              string `json:"client_id"`
	Secret          string `json:"client_secret,omitempty"`
	SecretExpiresAt int64  `json:"client_secret_expires_at"`
	AccessToken     string `json:"registration_access_token"`
	ClientURI       string `json:"registration_client_uri"`
}

type registration struct {
	Client   Client
	Metadata clientMetadata
}

func (p *Provider) register(w http.ResponseWriter, r *http.Request) {
	var m clientMetadata
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRegistration)).Decode(&m); err != nil {
		p.writeError(w, errorf(oidc.InvalidClientMetadata, "the body cannot be read: %v. Expected a JSON object of at most %d KiB", err, maxRegistration>>10))
		return
	}
	m.AuthMethod, m.SubjectType = cmp.Or(m.AuthMethod, oidc.SecretBasic), cmp.Or(m.SubjectType, "public")
	m.ID, m.Secret, m.AccessToken = p.config.Env.Token(), "", p.steps.NewSecret()
	m.SecretExpiresAt = p.config.Env.Now().Add(refreshLifetime).Unix()
	m.ClientURI = p.config.Base.AsReached(r).URL(RegistrationPath + "/" + m.ID)
	client := Client{
		ID: m.ID, Name: cmp.Or(m.Name, "A registered client"), RedirectURIs: m.RedirectURIs, Pairwise: m.SubjectType == "pairwise",
		PostLogoutRedirectURIs: m.PostLogoutRedirectURIs, BackChannelLogoutURI: m.BackChannelLogoutURI, FrontChannelLogoutURI: m.FrontChannelLogoutURI,
	}
	switch m.AuthMethod {
	case oidc.PrivateKeyJWT:
		client.JWKS = string(m.JWKS)
	case oidc.SecretBasic, oidc.SecretPost:
		m.Secret = p.steps.NewSecret()
		client.Secret = m.Secret
	}
	if err := p.config.Faults.Validate(fault.Validations{
		{Rule: fault.RegistrationRedirectURIs, Do: func() error { return oidc.Because(oidc.InvalidRedirectURI, validateRegisteredURIs(m.RedirectURIs)) }},
		{Do: func() error {
			return oneOf(oidc.InvalidClientMetadata, "token_endpoint_auth_method", m.AuthMethod, authMethods)
		}},
		{Do: func() error {
			return oneOf(oidc.InvalidClientMetadata, "subject_type", m.SubjectType, []string{"public", "pairwise"})
		}},
		{Do: func() error {
			return unless(m.AuthMethod != oidc.PrivateKeyJWT || client.JWKS != "", oidc.InvalidClientMetadata, "private_key_jwt needs jwks: a jwks_uri is not fetched")
		}},
		{Do: func() error { return oidc.Because(oidc.InvalidClientMetadata, validateSelfRegistered(client)) }},
	}); err != nil {
		p.writeError(w, err)
		return
	}
	p.registered.Put(m.ID, registration{client, m})
	oidc.WriteJSON(w, http.StatusCreated, m)
}

// validateRegisteredURIs allows plain HTTP only on loopback (RFC 9700 2.6).
func validateRegisteredURIs(addresses []string) error {
	if len(addresses) == 0 {
		return errors.New("redirect_uris is missing or empty")
	}
	if i := slices.IndexFunc(addresses, func(address string) bool {
		u, ok := ParseReturnURL(address)
		return !IsPrivateUse(address) && (!ok || u.Scheme == "http" && !ambient.IsLoopback(u.Hostname()))
	}); i >= 0 {
		return fmt.Errorf("a redirect URI is %.200q: expected an https URL, or an http one on loopback, with no fragment", addresses[i])
	}
	return nil
}

// validateSelfRegistered keeps whoever can reach the provider from having it post to other machines.
func validateSelfRegistered(client Client) error {
	if u, ok := ParseReturnURL(client.BackChannelLogoutURI); ok && !ambient.IsLoopback(u.Hostname()) {
		return fmt.Errorf("the backchannel_logout_uri is on %.100q: a client that registers itself may name only loopback. List others in the provider's settings", u.Host)
	}
	client.RedirectURIs = nil
	return client.Validate()
}

// manageRegistration reads a registration (Registration 4), or deletes it.
func (p *Provider) manageRegistration(w http.ResponseWriter, r *http.Request) {
	const refused = "the registration_access_token is not that of this client"
	registered, known := p.registered.Get(r.PathValue("client"))
	if err := p.config.Faults.Validate(fault.Validations{
		{Do: func() error { return unless(known, oidc.InvalidToken, refused) }},
		{Rule: fault.RegistrationToken, Do: func() error {
			return unless(web.SameSecret(BearerToken(r), registered.Metadata.AccessToken), oidc.InvalidToken, refused)
		}},
	}); err != nil {
		p.writeError(w, err)
		return
	}
	if r.Method == http.MethodDelete {
		p.registered.Take(registered.Client.ID)
		w.WriteHeader(http.StatusNoContent)
		return
	}
	oidc.WriteJSON(w, http.StatusOK, registered.Metadata)
}
