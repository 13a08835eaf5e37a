package upstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/yohcop/openid-go"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
)

const (
	sregNamespace = "http://openid.net/extensions/sreg/1.1"
	papeNamespace = "http://specs.openid.net/extensions/pape/1.0"
	// assertionLifetime is how old an assertion's nonce may be.
	assertionLifetime = 5 * time.Minute
)

type openID struct {
	env ambient.Env
	// identifier is the OP identifier. It ends in a slash.
	identifier, callbackURL string
	nonces                  nonceStore
}

// NewOpenID returns an OpenID 2.0 relying party that verifies directly and
// trusts one provider, for identifiers under that provider's URL. The subject
// is the claimed identifier.
func NewOpenID(env ambient.Env, settings Settings) Provider {
	env = env.WithDefaults()
	return &openID{
		env: env, identifier: strings.TrimSuffix(settings.URL, "/") + "/", callbackURL: settings.CallbackURL,
		nonces: nonceStore{now: env.Now, seen: expiring.New[struct{}](env.Now, assertionLifetime+2*clockSkew, web.Capacity).Share(settings.Place)},
	}
}

// Begin keeps the discovered endpoint as PendingLogin.Secret.
func (o *openID) Begin(ctx context.Context, attempt Attempt) (string, PendingLogin, error) {
	c := newCall(ctx, o.env)
	endpoint, _, _, err := openid.NewOpenID(c.client()).Discover(o.identifier)
	if err != nil {
		return "", PendingLogin{}, c.failed("OpenID discovery", err)
	}
	if u, err := url.Parse(endpoint); err != nil || (u.Scheme != "http" && u.Scheme != "https") {
		return "", PendingLogin{}, errors.New("OpenID discovery failed: the endpoint is not an http or https URL")
	}
	address, err := openid.BuildRedirectURL(endpoint, "", "", o.returnTo(attempt), o.callbackURL)
	if err != nil {
		return "", PendingLogin{}, c.failed("making the login address", err)
	}
	extensions := url.Values{"openid.ns.sreg": {sregNamespace}, "openid.sreg.optional": {"nickname,fullname"}}
	if attempt.Force {
		extensions.Set("openid.ns.pape", papeNamespace)
		extensions.Set("openid.pape.max_auth_age", "0")
	}
	return web.WithQuery(address, extensions.Encode()), PendingLogin{Attempt: attempt, Token: newNonce(o.env), Secret: endpoint}, nil
}

func (o *openID) returnTo(attempt Attempt) string {
	return web.WithQuery(o.callbackURL, stateQuery(attempt))
}

func (o *openID) Finish(callback *http.Request, pending PendingLogin) (Identity, error) {
	answer, err := callbackParameters(callback, pending)
	if err != nil {
		return Identity{}, err
	}
	if err := o.validateResponse(answer, pending); err != nil {
		return Identity{}, err
	}
	c := newCall(callback.Context(), o.env, answer.Get("openid.sig"))
	// A cache of its own for each login, since the library's grows without bound.
	claimed, err := openid.NewOpenID(c.client()).Verify(web.WithQuery(o.callbackURL, answer.Encode()), openid.NewSimpleDiscoveryCache(), o.nonces)
	if err != nil {
		return Identity{}, c.failed("verifying the OpenID assertion", err)
	}
	loggedIn, _ := time.Parse(time.RFC3339, signedField(answer, papeNamespace, "auth_time")) // if absent, long ago
	if err := checkForced(pending, loggedIn); err != nil {
		return Identity{}, err
	}
	label := cmp.Or(signedField(answer, sregNamespace, "fullname"), signedField(answer, sregNamespace, "nickname"), claimed)
	return Identity{Subject: claimed, Label: label}, nil
}

// validateResponse runs before the library, which would call whatever endpoint and
// identifier the browser names, and believe any provider.
func (o *openID) validateResponse(answer url.Values, pending PendingLogin) error {
	for _, values := range answer {
		if len(values) > 1 {
			return errors.New("the provider's answer repeats a parameter")
		}
	}
	switch mode, claimed := answer.Get("openid.mode"), answer.Get("openid.claimed_id"); {
	case mode == "cancel":
		return ErrCancelled
	case mode != "id_res":
		return refused(cmp.Or(answer.Get("openid.error"), mode))
	case answer.Get("openid.return_to") != o.returnTo(pending.Attempt):
		return errOtherLogin
	case !same(answer.Get("openid.op_endpoint"), pending.Secret) || !strings.HasPrefix(claimed, o.identifier):
		return fmt.Errorf("the OpenID assertion is from another provider: it names the endpoint %.200q and the identifier %.200q: expected %q, and one under %q",
			answer.Get("openid.op_endpoint"), claimed, pending.Secret, o.identifier)
	case strings.Split(claimed, "#")[0] != answer.Get("openid.identity"):
		// The library does not compare the identity with what it discovers, so
		// one user could otherwise log in under the claimed ID of another (OpenID 2.0, 11.2).
		return errors.New("the OpenID assertion claims an identifier that is not the user's own")
	}
	return nil
}

// signedField returns a field of an extension if the signature covers both it and its alias.
func signedField(answer url.Values, namespace, name string) string {
	signed := strings.Split(answer.Get("openid.signed"), ",")
	for _, key := range signed {
		alias, declares := strings.CutPrefix(key, "ns.")
		if declares && answer.Get("openid."+key) == namespace && slices.Contains(signed, alias+"."+name) {
			return answer.Get("openid." + alias + "." + name)
		}
	}
	return ""
}

// nonceStore accepts each assertion once (OpenID 2.0, 11.3).
type nonceStore struct {
	now  func() time.Time
	seen *expiring.Map[struct{}]
}

func (n nonceStore) Accept(_, nonce string) error {
	made, err := nonceTime(nonce)
	if age := n.now().Sub(made); err != nil || age > assertionLifetime || age < -clockSkew {
		return fmt.Errorf("the assertion is not recent: its nonce begins %.20q, and it is now %s", nonce, n.now().UTC().Format(time.RFC3339))
	}
	if !n.seen.Add(nonce, struct{}{}) {
		return errors.New("the assertion has been used before")
	}
	return nil
}
