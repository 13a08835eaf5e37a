package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
)

// tokens are what a login gave a user.
type tokens struct {
	subject, id, access, refresh string
	// freshUntil leaves the access token a tenth of its life.
	freshUntil time.Time
}

func (t *tokens) areFresh() bool { return time.Now().Before(t.freshUntil) }

func (t *tokens) update(reply oidc.Object) {
	const usualLifetime = 300
	lifetime, given := oidc.Get[float64](reply, "expires_in")
	if !given {
		lifetime = usualLifetime
	}
	t.access, t.refresh = reply.Text("access_token"), cmp.Or(reply.Text("refresh_token"), t.refresh)
	t.freshUntil = time.Now().Add(seconds(0.9 * min(lifetime, 1e9)))
}

// refusalError is an answer on the back channel other than the one wanted.
type refusalError struct {
	endpoint string
	reply    oidc.Reply
}

func (e refusalError) Error() string { return fmt.Sprintf("the %s answered %s", e.endpoint, e.reply) }

// opUser is one journey at an OpenID provider: a browser, and the test client behind it.
type opUser struct {
	*externalOP
	visitor
	send oidc.Sender
	// anonymous gets through pages without ever giving the password.
	anonymous *login.Plan
	// kept outlast the journey, and got are those of its latest login.
	kept                   *tokens
	got                    tokens
	state, nonce, verifier string
}

func newOPUser(v journeyParams) *opUser {
	u := &opUser{externalOP: v.external.(*externalOP), visitor: newVisitor(v), anonymous: v.pages[Account{}], kept: v.tokens}
	send := oidc.NewSender(&http.Client{Transport: v.transport})
	u.send = func(ctx context.Context, call oidc.Call) (oidc.Reply, error) {
		return send(agent.BackChannel(ctx), call)
	}
	if u.redirectURI != probe.RedirectURI {
		u.browser.Intercept(u.redirectURI)
	}
	return u
}

func (u *opUser) request(ctx context.Context) error { return u.authorize(ctx, u.scope, "") }

func (u *opUser) authorize(ctx context.Context, scope, prompt string) error {
	u.state, u.nonce, u.verifier = u.env.Token(), u.env.Token(), u.env.Token()+u.env.Token()
	return u.navigate(ctx, u.AuthorizationEndpoint, oidc.Parameters(
		"response_type", oidc.Code, "client_id", u.client.ID, "redirect_uri", u.redirectURI, "scope", scope, "prompt", prompt,
		"state", u.state, "nonce", u.nonce, "code_challenge", oidc.ChallengeOf(u.verifier), "code_challenge_method", oidc.S256))
}

func (u *opUser) navigate(ctx context.Context, endpoint string, parameters url.Values) error {
	return u.browser.Visit(ctx, web.WithQuery(endpoint, parameters.Encode()))
}

// response returns the parameters that the browser has brought to the redirect URI.
func (u *opUser) response() (url.Values, error) {
	arrival := u.browser.Received()
	switch {
	case arrival == nil:
		return nil, &login.StuckError{Page: u.page()}
	case arrival.Parameters.Get("state") != u.state:
		return nil, errors.New("the state of the response is not that of the request")
	case arrival.Parameters.Has("iss") && arrival.Parameters.Get("iss") != u.Issuer:
		return nil, fmt.Errorf("the iss of the response is %.200q: expected %q", arrival.Parameters.Get("iss"), u.Issuer)
	}
	return arrival.Parameters, nil
}

func (u *opUser) redeem(ctx context.Context) error {
	parameters, err := u.response()
	if err != nil {
		return err
	}
	if refusal := oidc.ErrorIn(parameters); refusal != nil {
		return fmt.Errorf("the provider refused: %w", refusal)
	}
	u.browser.Conceal(parameters.Get("code"))
	reply, err := u.askForToken(ctx, "grant_type", oidc.GrantCode, "code", parameters.Get("code"), "redirect_uri", u.redirectURI, "code_verifier", u.verifier)
	if err != nil {
		return u.browser.Secrets().HideIn(err)
	}
	u.got = tokens{id: reply.Text("id_token")}
	claims, err := u.verifyIDToken(ctx, u.send, u.got.id)
	if err != nil {
		return err
	}
	if claims.Text("nonce") != u.nonce {
		return errors.New("the ID token is refused: its nonce is not that of this login")
	}
	u.got.subject = claims.Text("sub")
	u.got.update(reply)
	return nil
}

func (u *opUser) askForToken(ctx context.Context, parameters ...string) (oidc.Object, error) {
	reply, err := u.send(ctx, u.client.Post(u.TokenEndpoint, oidc.Parameters(parameters...)))
	if err == nil && (reply.Status != http.StatusOK || reply.Members.Text("access_token") == "") {
		err = refusalError{"token endpoint", reply}
	}
	return reply.Members, err
}

func (u *opUser) obtainTokens(ctx context.Context) error {
	scope, prompt := u.scope, ""
	if u.offline {
		scope, prompt = scope+" "+oidc.ScopeOfflineAccess, "consent" // Core 11
	}
	if err := u.authorize(ctx, scope, prompt); err != nil {
		return err
	}
	if err := u.logIn(ctx); err != nil {
		return err
	}
	err := u.redeem(ctx)
	*u.kept = u.got
	return err
}

func (u *opUser) refresh(ctx context.Context) error {
	if u.kept.refresh == "" {
		return errors.New("the login gave no refresh token: allow the client that grant, or name the scope for it with --scope")
	}
	reply, err := u.askForToken(ctx, "grant_type", oidc.GrantRefresh, "refresh_token", u.kept.refresh)
	if err != nil {
		return err
	}
	if reply.Has("id_token") { // Core 12.2
		claims, err := u.verifyIDToken(ctx, u.send, reply.Text("id_token"))
		if err != nil {
			return err
		}
		if claims.Text("sub") != u.kept.subject {
			return errors.New("the ID token is refused: its sub is not that of the login")
		}
	}
	u.kept.update(reply)
	return nil
}

func (u *opUser) userInfo(ctx context.Context) error {
	reply, err := u.send(ctx, oidc.Call{URL: u.UserInfoEndpoint, Authorization: "Bearer " + u.kept.access})
	if err != nil {
		return err
	}
	claims := reply.UserClaims()
	if claims == nil {
		return refusalError{"UserInfo endpoint", reply}
	}
	if claims.Text("sub") != u.kept.subject {
		return errors.New("the sub of UserInfo is not that of the ID token")
	}
	return nil
}

// logOut names no post_logout_redirect_uri, which would have to be registered, and so ends on a page of the provider.
func (u *opUser) logOut(ctx context.Context) error {
	u.browser.Conceal(u.got.id)
	if err := u.navigate(ctx, u.EndSessionEndpoint, oidc.Parameters("id_token_hint", u.got.id, "client_id", u.client.ID)); err != nil {
		return err
	}
	_, err := u.anonymous.Through(ctx, u.browser)
	if stuck, ended := errors.AsType[*login.StuckError](err); ended && stuck.Page.Status < http.StatusBadRequest {
		return nil
	}
	return err
}

func (u *opUser) confirmLogout(ctx context.Context) error {
	if err := u.authorize(ctx, u.scope, "none"); err != nil {
		return err
	}
	parameters, err := u.response()
	switch {
	case err != nil && u.browser.Received() == nil && u.page().AsksForPassword(): // a provider that ignores prompt=none has logged out all the same
		return nil
	case err != nil:
		return err
	case parameters.Get("code") != "":
		return errors.New("the session outlasted the logout: prompt=none still gives a code")
	case !slices.Contains(oidc.InteractionErrors, parameters.Get("error")):
		return fmt.Errorf("prompt=none gave the error %.100q: expected %s", parameters.Get("error"), oidc.LoginRequired)
	}
	return nil
}

func (u *opUser) clientCredentials(ctx context.Context) error {
	_, err := u.askForToken(ctx, "grant_type", oidc.GrantClientCredentials)
	return err
}
