package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
)

// The journeys at an OpenID provider that need something of it beyond a login.
const (
	refreshJourney           = "refresh"
	userInfoJourney          = "userinfo"
	logoutJourney            = "logout"
	clientCredentialsJourney = "client-credentials"
)

type opTarget struct{ Target }

func (opTarget) loginRule() string {
	return "A login is the code flow with PKCE, and counts only if the ID token's signature, issuer, audience, nonce and times are verified. That work is in its time. " +
		"A refresh must give an access token, UserInfo the same subject, and a logout must end the session."
}

func (t opTarget) trustAdvice() string {
	return fmt.Sprintf("Register the client %q at the provider, with the redirect URI %s.", t.ClientID, t.redirectURI())
}

func (opTarget) scripts() []*script {
	type steps = []builtInStep[*opUser]
	logIn := steps{
		{name: "send the authorization request", run: (*opUser).request},
		{name: "log in", run: (*opUser).logIn, pause: true},
		{name: "redeem the code and verify the ID token", run: (*opUser).redeem},
	}
	again := steps{
		{name: "send a second authorization request", run: (*opUser).request, pause: true},
		{name: "pass with no password", run: (*opUser).passWithSession},
		{name: "redeem the second code and verify its ID token", run: (*opUser).redeem},
	}
	logOut := steps{
		{name: "log out", run: (*opUser).logOut, pause: true},
		{name: "see that the session has ended", run: (*opUser).confirmLogout},
	}
	withTokens := func(name string, step builtInStep[*opUser]) *script {
		s := builtInScript(name, true, newOPUser, steps{{name: "log in for tokens, untimed", run: (*opUser).obtainTokens}, step})
		s.setUp = 1
		return s
	}
	return []*script{
		builtInScript("login", true, newOPUser, logIn),
		builtInScript("single-sign-on", true, newOPUser, logIn, again),
		withTokens(refreshJourney, builtInStep[*opUser]{name: "refresh the tokens", run: (*opUser).refresh}),
		withTokens(userInfoJourney, builtInStep[*opUser]{name: "call UserInfo", run: (*opUser).userInfo}),
		builtInScript(logoutJourney, true, newOPUser, logIn, logOut),
		builtInScript(clientCredentialsJourney, false, newOPUser, steps{{name: "get a token for the client", run: (*opUser).clientCredentials}}),
	}
}

type externalOP struct {
	oidc.Metadata
	env                ambient.Env
	client             oidc.Credentials
	redirectURI, scope string
	// offline means that a login for tokens asks for offline_access.
	offline bool

	keys atomic.Pointer[[]jose.JSONWebKey]
	// fetching is held while the keys are fetched again, which fetchedAt keeps from happening for every token.
	fetching  sync.Mutex
	fetchedAt time.Time
}

func (t opTarget) redirectURI() string { return cmp.Or(t.RedirectURI, probe.RedirectURI) }

func (t opTarget) scope() string { return cmp.Or(t.Scope, oidc.ScopeOpenID) }

func (t opTarget) check() error {
	if err := oidc.CheckIssuer(t.Issuer); err != nil {
		return err
	}
	switch _, usable := op.ParseReturnURL(t.redirectURI()); {
	case t.ClientID == "":
		return errors.New("--issuer needs --client-id, of a client that is registered there")
	case !usable:
		return fmt.Errorf("--redirect-uri is %q: expected an http or https URL with no fragment", t.RedirectURI)
	case !slices.Contains(oidc.Words(t.scope()), oidc.ScopeOpenID):
		return fmt.Errorf("--scope is %q: expected openid in it, with spaces between the scopes", t.Scope)
	}
	return nil
}

func (t opTarget) open(ctx context.Context, r *runner, parties probe.Parties) (openTarget, error) {
	e := &externalOP{env: parties.Env, redirectURI: t.redirectURI(), scope: t.scope()}
	client := r.plan.newClient()
	defer client.CloseIdleConnections()
	var err error
	if e.Metadata, _, err = oidc.FetchMetadata(ctx, oidc.NewSender(client), t.Issuer); err == nil {
		err = e.ValidateIssuer(t.Issuer)
	}
	if err != nil {
		return nil, untestableError{err}
	}
	e.client = e.CredentialsFor(t.ClientID, t.ClientSecret)
	if err := e.checkEndpoints(r.plan); err != nil {
		return nil, err
	}
	if err := e.fetchKeys(ctx, oidc.NewSender(client)); err != nil {
		return nil, untestableError{err}
	}
	return e, nil
}

func (e *externalOP) checkEndpoints(p *Plan) error {
	needed := [][2]string{{"authorization_endpoint", e.AuthorizationEndpoint}, {"token_endpoint", e.TokenEndpoint}, {"jwks_uri", e.KeysURI}}
	for _, s := range p.scripts() {
		switch s.name {
		case refreshJourney:
			e.offline = slices.Contains(e.Scopes, oidc.ScopeOfflineAccess) && !slices.Contains(oidc.Words(e.scope), oidc.ScopeOfflineAccess)
		case userInfoJourney:
			needed = append(needed, [2]string{"userinfo_endpoint", e.UserInfoEndpoint})
		case logoutJourney:
			needed = append(needed, [2]string{"end_session_endpoint", e.EndSessionEndpoint})
		case clientCredentialsJourney:
			if e.client.Secret == "" {
				return errors.New("the journey client-credentials needs the client's secret")
			}
		}
	}
	for _, endpoint := range needed {
		name, address := endpoint[0], endpoint[1]
		if _, usable := op.ParseReturnURL(address); !usable {
			return untestableError{fmt.Errorf("the provider's %s is %q: expected an http or https URL", name, address)}
		}
		if p.isForbidden(address) {
			return fmt.Errorf("the provider's %s is %s: %w", name, address, errNotLoopback)
		}
		p.network.AddTarget(address)
	}
	return nil
}

func (e *externalOP) identity() string { return e.Issuer + " " + e.AuthorizationEndpoint }

func (*externalOP) close(context.Context, time.Time) {}
