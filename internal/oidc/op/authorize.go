package op

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// Login is what the host says of a user.
type Login struct {
	// ID, if set, names the login in the log.
	ID      string
	Session web.SessionID
	// User is the public subject, and what pairwise ones are derived from.
	User     string
	AuthTime time.Time
	ACR      string
	// Claims has all that the client may get. Its scopes choose among them.
	Claims oidc.Object
}

// repeatByGET is there because a cross-site POST brings no session cookie.
func (p *Provider) repeatByGET(path string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.ParseForm() != nil {
			p.showError(w, r, oidc.Because(oidc.InvalidRequest, errors.New("the request is not a valid form")))
			return
		}
		web.Redirect(w, r, web.WithQuery(p.config.Base.URL(path), r.PostForm.Encode()))
	}
}

func (p *Provider) authorize(w http.ResponseWriter, r *http.Request) {
	parameters := r.URL.Query()
	request := p.readRequest(parameters)
	client, known := p.Client(request.ClientID)
	if !known {
		p.showError(w, r, oidc.Because(oidc.InvalidClient, p.config.Clients.Unknown("client_id", request.ClientID)))
		return
	}
	if reference := parameters.Get("request_uri"); strings.HasPrefix(reference, pushedPrefix) {
		p.authorizePushed(w, r, client, reference)
		return
	}
	if err := p.validateRedirect(request, client); err != nil {
		p.showError(w, r, err)
		return
	}
	if err := p.completeRequest(&request, client, parameters); err != nil {
		p.Refuse(w, r, request, err)
		return
	}
	p.config.Host.Authenticate(w, r, request, client)
}

// Refuse sends the client an error, which should be an *oidc.Error.
func (p *Provider) Refuse(w http.ResponseWriter, r *http.Request, request Request, cause error) {
	failure := p.diagnosed(w, cause)
	p.respond(w, r, request, oidc.Parameters("error", failure.Code, "error_description", failure.Description))
}

func (p *Provider) respond(w http.ResponseWriter, r *http.Request, request Request, parameters url.Values) {
	parameters.Set("iss", p.config.Issuer)
	if request.State != "" {
		parameters.Set("state", request.State)
	}
	p.steps.Respond(oidc.Response{RedirectURI: request.RedirectURI, Mode: request.ResponseMode, Parameters: parameters}, w, r)
}

// Grant answers a request with a login, if that is one that the request allows.
func (p *Provider) Grant(w http.ResponseWriter, r *http.Request, request Request, login Login) {
	client, known := p.Client(request.ClientID)
	if !known {
		p.showError(w, r, oidc.Because(oidc.InvalidClient, fmt.Errorf("the client %q was removed during the login", request.ClientID)))
		return
	}
	subject := p.subjectFor(client, login.User)
	if err := p.config.Faults.Validate(fault.Validations{
		{Rule: fault.RequestedSubject, Do: func() error {
			return unless(request.Subject == "" || request.Subject == subject, oidc.LoginRequired, "the request names a user, by id_token_hint or claims, and another is logged in")
		}},
		{Rule: fault.EssentialACR, Do: func() error {
			return unless(!request.EssentialACR || slices.Contains(request.ACRValues, login.ACR), oidc.UnmetRequirements,
				"the login has the acr %q, and the request needs one of %.300q", login.ACR, request.ACRValues)
		}},
	}); err != nil {
		p.Refuse(w, r, request, err)
		return
	}
	given := grant{
		ID: p.config.Env.Token(), ClientID: client.ID, Scopes: request.Scopes, Subject: subject, Issued: p.config.Env.Now(), AuthTime: login.AuthTime, ACR: login.ACR,
		Claims: login.Claims.Released(request.Scopes, request.Claims), SID: p.joinSession(login, client.ID, subject), Offline: request.Offline,
	}
	if vendors.IsSet(p.config.Traits.Added) || vendors.IsSet(p.config.Traits.GroupsLimit) {
		given.User = login.User
	}
	p.grants.Put(given.ID, given)
	parameters, err := p.issueInBrowser(request, client, given)
	if err != nil {
		p.Refuse(w, r, request, err)
		return
	}
	page.NoteGrant(w)
	p.config.Env.Log.Info("Login granted", "provider", p.config.Issuer, "login", login.ID, "client", client.ID)
	p.respond(w, r, request, parameters)
}

func (p *Provider) issueInBrowser(request Request, client Client, given grant) (parameters url.Values, err error) {
	var code, access, idToken string
	if request.wants(oidc.Code) {
		code = p.steps.NewSecret()
		p.codes.Put(code, issuedCode{Grant: given.ID, Request: request, Issued: given.Issued})
	}
	if request.wants(oidc.Token) {
		if access, err = p.newAccessToken(client, given, given.Scopes); err != nil {
			return nil, err
		}
	}
	if request.wants(oidc.IDToken) {
		idToken, err = p.newIDToken(given, request.Nonce, access, code, vendors.Delivery{InBrowser: true, Alone: access == "" && code == ""})
	}
	parameters = oidc.Parameters("code", code, "access_token", access, "id_token", idToken)
	if access != "" {
		parameters.Set("token_type", "Bearer")
		parameters.Set("expires_in", strconv.Itoa(int(p.tokenLifetime.Seconds())))
		parameters.Set("scope", strings.Join(given.Scopes, " "))
	}
	return parameters, err
}

// subjectFor takes the host of the first redirect URI as the sector (Core 8.1). Clients that share one host, as
// all do on loopback, would then share subjects, so a provider that has only pairwise ones goes by the client.
func (p *Provider) subjectFor(client Client, user string) string {
	if p.config.PairwiseOnly {
		return p.steps.Pairwise(p.config.Salt, client.ID, user)
	}
	if !client.Pairwise {
		return user
	}
	sector := client.ID
	if address, ok := ParseReturnURL(append(slices.Clip(client.RedirectURIs), "")[0]); ok {
		sector = address.Hostname()
	}
	return p.steps.Pairwise(p.config.Salt, sector, user)
}

func pairwiseSubject(salt []byte, sector, user string) string {
	mac := hmac.New(sha256.New, salt)
	fmt.Fprintf(mac, "sub %q %q", sector, user)
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}
