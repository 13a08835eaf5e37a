package bridgesuite

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/testop"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

var errorCodes = map[refusal]string{cancelled: oidc.AccessDenied, interactionRequired: oidc.LoginRequired}

// oidcClient is a site.
type oidcClient struct {
	testrp.User
	asked   *testrp.Request
	idToken string
	// got is the outcome of asked, whose code can be redeemed only once.
	got *outcome
}

func (c *oidcClient) ask(asked request) {
	c.asked, c.got = c.NewRequest(testrp.With("scope", "openid profile email")), nil
	if asked.force {
		c.asked.Set("prompt", "login")
	}
	if asked.passive {
		c.asked.Set("prompt", "none")
	}
	if asked.class != "" {
		c.asked.Set("acr_values", asked.class)
	}
	if asked.maxAge != 0 {
		c.asked.Set("max_age", strconv.Itoa(int(asked.maxAge.Seconds())))
	}
	c.Begin(c.asked)
}

func (c *oidcClient) outcome() outcome {
	if c.got != nil {
		return *c.got
	}
	a := c.Read(c.asked)
	got := outcome{answered: a.Granted() || a.ErrorCode() != "", granted: a.Granted(), text: a.String()}
	switch {
	case got.granted:
		got.authentication = c.redeem(a)
		c.got = &got
	case slices.Contains(oidc.InteractionErrors, a.ErrorCode()):
		got.refusal = interactionRequired
	case got.answered:
		got.refusal = cancelled
	}
	return got
}

func (c *oidcClient) redeem(a testrp.Response) authentication {
	reply := c.Call(c.Redemption(a))
	token, err := oidc.ParseJWT(reply.Members.Text("id_token"))
	c.Given(err == nil, "the bridge's token endpoint answered %s, and not with an ID token", reply)
	c.idToken = token.Raw
	claims := token.Claims
	if (!claims.Has("email") || !claims.Has("name")) && c.Provider.UserInfoEndpoint != "" {
		maps.Copy(claims, c.UserInfo(reply.Members.Text("access_token")).UserClaims().AboutUser())
	}
	at, _ := claims.Time("auth_time")
	return authentication{subject: claims.Text("sub"), mail: claims.Text("email"), name: claims.Text("name"), class: claims.Text("acr"), at: at}
}

func (c *oidcClient) logOut() {
	if c.Provider.EndSessionEndpoint == "" {
		c.Skip("the bridge does not advertise an end_session_endpoint")
	}
	c.Navigate("Logout request", c.Provider.EndSessionEndpoint, oidc.Parameters("id_token_hint", c.idToken), false)
}

// oidcProvider is an upstream.
type oidcProvider struct {
	*user
	sent *testop.Answer
}

func (p *oidcProvider) received(path string) url.Values {
	return p.bridge.upstream.Received(p.browser, path)
}

func (p *oidcProvider) request() (request, bool) {
	parameters := p.received(op.AuthorizationPath)
	prompt := oidc.Words(parameters.Get("prompt"))
	return request{
		force: slices.Contains(prompt, "login") || parameters.Get("max_age") == "0", passive: slices.Contains(prompt, "none"),
		class: strings.Join(testop.RequestedACR(parameters), " "),
	}, parameters != nil
}

func (p *oidcProvider) answer(about testop.User, change testop.Change) {
	parameters := p.received(op.AuthorizationPath)
	p.Attach("Authorization request received", oidc.ReadableParameters(parameters))
	_, isWebURL := op.ParseReturnURL(parameters.Get("redirect_uri"))
	p.Given(isWebURL && parameters.Get("client_id") == p.bridge.upstream.ClientID, "the bridge's request has the client_id %q and the redirect_uri %q: expected --client-id, and an http or https URL",
		parameters.Get("client_id"), parameters.Get("redirect_uri"))
	p.sent = p.bridge.upstream.NewAnswer(p.T, p.browser, parameters, about, change)
	p.Need(p.sent.Send(p.browser))
}

func (p *oidcProvider) grant(said authentication) {
	about := testop.User{Subject: said.subject, Claims: oidc.Object{}}
	about.Claims.SetText("name", said.name)
	about.Claims.SetText("email", said.mail)
	oidc.Set(about.Claims, "email_verified", !said.mailUnverified)
	p.answer(about, func(a *testop.Answer) {
		a.Claims.SetText("acr", said.class)
		oidc.Set(a.Claims, "auth_time", said.at.Unix())
	})
}

func (p *oidcProvider) refuse(kind refusal) {
	p.answer(testop.NewUser("nobody"), testop.Refusal(errorCodes[kind], ""))
}

func (p *oidcProvider) takeLogout() bool {
	parameters := p.received(op.EndSessionPath)
	if back := parameters.Get("post_logout_redirect_uri"); back != "" {
		p.Need(p.browser.Redirect(p.Context(), testop.Party, web.WithQuery(back, oidc.Parameters("state", parameters.Get("state")).Encode())))
	}
	return parameters != nil
}

func (p *oidcProvider) logOut() {
	if p.bridge.backChannelLogoutURI == "" {
		p.Skip("give the bridge's --backchannel-logout-uri, if it has one")
	}
	p.sent.PostLogout(p.bridge.backChannelLogoutURI)
}
