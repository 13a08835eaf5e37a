package opsuite

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// by returns the same browser at a client that can send its secret in some way. A provider may hold a client to the way that it registered.
func (u user) by(method string) user {
	u = u.asConfidential()
	if u.Client.Method == method {
		return u
	}
	other := u
	other.Client.Method = method
	if testrp.HasTokens(other.Call(other.Redemption(u.logIn()))) {
		return other
	}
	if !u.lab.flags.Register {
		u.Skip("the client is refused with %s, and may be registered for only %s. With --register, the check makes one", method, u.Client.Method)
	}
	return u.asRegistered(method, authenticatingBy(method))
}

func (u user) expectTokens(what string) {
	reply := u.Call(u.Redemption(u.logIn()))
	u.Require(testrp.HasTokens(reply), "a token request %s got %s: expected tokens", what, reply)
}

func wrongSecret(client testrp.Client) func(*oidc.Call) {
	client.Secret = altered(client.Secret)
	return authenticatedAs(client.Credentials)
}

func clientSecretChecks() []Check {
	return []Check{
		{
			ID: "op.client.secret-post", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 9; OIDC Discovery 3", Fault: "op.only-basic",
			Requirement: "A provider that advertises client_secret_post takes a secret in the form.",
			Hint:        "Read client_id and client_secret from the form, or stop advertising the method.",
			Run: asUser(func(u user) {
				u.needAdvertised(slices.Contains(u.Provider.AuthMethods, oidc.SecretPost), oidc.SecretPost)
				u.by(oidc.SecretPost).expectTokens("with the secret in the form")
			}),
		},
		{
			ID: "op.client.secret-basic", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 2.3.1", Fault: "op.only-post",
			Requirement: "A client can send its secret by HTTP Basic authentication.",
			Hint:        "Read the Authorization header, and see that no reverse proxy removes it.",
			Run:         asUser(func(u user) { u.by(oidc.SecretBasic).expectTokens("with HTTP Basic authentication") }),
		},
		{
			ID: "op.client.basic-is-form-decoded", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 2.3.1", Fault: "op.basic-not-decoded",
			Requirement: "The secret in HTTP Basic authentication is form-decoded.",
			Hint:        "Percent-decode the ID and the secret after base64, or secrets with + or % fail for conforming clients.",
			Run: asUser(func(u user) {
				u = u.by(oidc.SecretBasic)
				var escaped strings.Builder
				for _, b := range []byte(u.Client.Secret) {
					fmt.Fprintf(&escaped, "%%%02X", b)
				}
				u.Browser.Conceal(escaped.String())
				u.acceptsCode("with every character of the secret percent-encoded", func(call *oidc.Call) {
					pair, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(call.Authorization, "Basic "))
					id, _, _ := strings.Cut(string(pair), ":")
					call.Authorization = "Basic " + base64.StdEncoding.EncodeToString([]byte(id+":"+escaped.String()))
				})
			}),
		},
		{
			ID: "op.client.wrong-secret", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: "RFC 6749 3.2.1, 4.1.3", Fault: "op.ignores-client-secret",
			Requirement: "A token request with a wrong secret is refused.",
			Hint:        "Compare the whole secret, also when PKCE is used.",
			Run: asUser(func(u user) {
				u = u.asConfidential()
				u.refusesCode("with a wrong secret", wrongSecret(u.Client))
			}),
		},
		{
			ID: "op.client.no-secret", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: "RFC 6749 3.2.1, 4.1.3", Fault: "op.ignores-client-secret",
			Requirement: "A client that has a secret is refused without it, and with an empty one.",
			Hint:        "Go by how the client is registered, and not by what the request brings.",
			Run: asUser(func(u user) {
				u = u.asConfidential()
				u.refusesCode("with only the client_id", authenticatedAs(oidc.Credentials{ID: u.Client.ID, Method: oidc.NoSecret}))
				u.refusesCode("with an empty secret", authenticatedAs(oidc.Credentials{ID: u.Client.ID, Method: u.Client.Method}))
			}),
		},
		{
			ID: "op.client.challenge", Level: check.Must, Impact: check.Formal, Cause: cause.OPErrorsWrong,
			Source: "RFC 6749 5.2", Fault: "op.one-token-error",
			Requirement: "A wrong secret in HTTP Basic authentication gets HTTP 401 with WWW-Authenticate and invalid_client.",
			Hint:        `Answer 401, with WWW-Authenticate: Basic realm="...".`,
			Run: asUser(func(u user) {
				u = u.by(oidc.SecretBasic)
				call := u.Redemption(u.logIn())
				wrongSecret(u.Client)(&call)
				reply := u.Call(call)
				u.Require(reply.Status == http.StatusUnauthorized && reply.ErrorCode() == oidc.InvalidClient, "a wrong secret got %s", reply)
				u.Require(reply.Header.Get("WWW-Authenticate") != "", "the answer has no WWW-Authenticate")
			}),
		},
	}
}
