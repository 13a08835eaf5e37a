package rpsuite

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

func onReply(change func(reply oidc.Object)) func(*visitor, *testop.Answer) {
	return func(v *visitor, a *testop.Answer) {
		v.needCode()
		change(a.Reply)
	}
}

func validVariantChecks() []Check {
	return []Check{
		{
			ID: "rp.valid.audience-as-array", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "OIDC Core 2", Fault: "rp.audience-must-be-string",
			Requirement: "An ID token whose aud is an array of the client's ID, with the same azp, gives a session.",
			Hint:        "Take both a string and an array.",
			Run: accepts("an ID token whose aud is an array", func(v *visitor, a *testop.Answer) {
				oidc.Set(a.Claims, "aud", []string{v.lab.flags.ClientID})
				a.Claims.SetText("azp", v.lab.flags.ClientID)
			}),
		},
		{
			ID: "rp.valid.unknown-claims", Level: check.Must, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "OIDC Core 2", Fault: "rp.refuses-the-unknown",
			Requirement: "Claims that the client does not know, of any type, are ignored.",
			Hint:        "Do not read the token into a closed type, or into a map of strings.",
			Run: accepts("an ID token with unknown claims", func(_ *visitor, a *testop.Answer) {
				for _, claims := range []oidc.Object{a.Claims, a.UserInfo} {
					claims["fedrig_unknown"], claims["https://claims.example/list"] = []byte(`{"nested":[1,true,null]}`), []byte(`[]`)
				}
			}),
		},
		{
			ID: "rp.valid.without-type", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 7519 5.1", Fault: "rp.needs-header-fields",
			Requirement: "An ID token with no typ in its header gives a session.",
			Hint:        "The header parameter is optional, and many providers leave it out.",
			Run:         accepts("an ID token with no typ", func(_ *visitor, a *testop.Answer) { delete(a.Header, "typ") }),
		},
		{
			ID: "rp.valid.without-key-id", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "OIDC Core 10.1", Fault: "rp.needs-header-fields",
			Requirement: "An ID token with no kid gives a session, where the provider has one key.",
			Hint:        "With no kid, try each key of the right type.",
			Run: asVisitor(func(v *visitor) {
				v.lab.refreshKeys(v.T)
				v.answer(v.ask(), func(a *testop.Answer) { delete(a.Header, "kid") })
				v.expectSession("an ID token with no kid")
			}),
		},
		{
			ID: "rp.valid.fractional-times", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 7519 2; OIDC Core 2", Fault: "rp.reads-json-narrowly",
			Requirement: "Times that are not whole seconds are taken.",
			Hint:        "Read exp, iat and auth_time as floating-point numbers.",
			Run: accepts("an ID token whose times have fractions", func(v *visitor, a *testop.Answer) {
				at(-2*time.Second, "iat", "auth_time")(v, a)
				for _, name := range []string{"exp", "iat", "auth_time"} {
					a.Claims[name] = fmt.Appendf(nil, "%s.5", a.Claims[name])
				}
			}),
		},
		{
			ID: "rp.valid.any-json", Level: check.Must, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 7519 7.2; OIDC Core 14", Fault: "rp.reads-json-narrowly",
			Requirement: "Claims with white space, escaped slashes and a name that is not ASCII are taken.",
			Hint:        "Verify the bytes as they came, and compare values only after parsing them.",
			Run: accepts("an ID token in indented JSON with escapes", func(v *visitor, a *testop.Answer) {
				for _, claims := range []oidc.Object{a.Claims, a.UserInfo} {
					claims.SetText("family_name", "Tëst 试")
				}
				a.Encode = func(header, claims oidc.Object) string {
					indented, err := json.MarshalIndent(claims, "", "\t")
					v.T.Need(err)
					token, err := v.lab.provider.Key.Sign(header, []byte(strings.ReplaceAll(string(indented), "/", `\/`)))
					v.T.Need(err)
					return token
				}
			}),
		},
		{
			ID: "rp.valid.large-token", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 6749 5.1", Fault: "rp.refuses-long-values",
			Requirement: "An ID token of about 8 KB, as for a user in 150 groups, gives a session.",
			Hint:        "Keep tokens on the server. A cookie holds only 4 KB.",
			Run: accepts("an ID token with 150 groups", func(v *visitor, a *testop.Answer) {
				groups := a.Claims.Texts("groups")
				for range 150 {
					groups = append(groups, v.lab.provider.Env.Token()[:36])
				}
				oidc.Set(a.Claims, "groups", groups)
			}),
		},
		{
			ID: "rp.valid.long-subject", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "OIDC Core 2", Fault: "rp.refuses-long-values",
			Requirement: "A sub of 255 characters, with punctuation, gives a session.",
			Hint:        "Store it as opaque text, and assume no number or UUID.",
			Run: asVisitor(func(v *visitor) {
				v.user = v.lab.user("short")
				v.answer(v.ask())
				if !v.HasSession() {
					v.T.Skip("the client admits no new user")
				}
				v = v.lab.newVisitor(v.T)
				v.user = v.lab.user("long")
				v.user.Subject = (v.user.Subject + "|a:b/c=d_" + strings.Repeat("S", 255))[:255]
				v.answer(v.ask())
				v.expectSession("an ID token whose sub has 255 characters")
			}),
		},
		{
			ID: "rp.valid.code-needs-escaping", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 6749 4.1.2, A.11", Fault: "rp.refuses-long-values",
			Requirement: "A code of 1,000 characters, some of which need escaping, is redeemed as it came.",
			Hint:        "Decode the code once, encode it once, and assume no length.",
			Run: accepts("a long code with /, +, = and %", func(v *visitor, a *testop.Answer) {
				v.needCode()
				a.Code += "/+=%2F&" + strings.Repeat("c", 950)
			}),
		},
		{
			ID: "rp.valid.unknown-parameters", Level: check.Must, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 6749 4.1.2, 5.1", Fault: "rp.refuses-the-unknown",
			Requirement: "Unknown parameters in the callback, and unknown members in the token response, are ignored.",
			Hint:        "Providers add their own, such as session_state and scope.",
			Run: accepts("an answer with unknown parameters", func(_ *visitor, a *testop.Answer) {
				a.Parameters.Set("fedrig_unknown", "1")
				a.Reply["fedrig_unknown"] = []byte(`{"nested":[1]}`)
			}),
		},
		{
			ID: "rp.valid.token-type-in-any-case", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 6749 5.1", Fault: "rp.token-response-as-usual",
			Requirement: "The token_type bearer, in small letters, is taken.",
			Hint:        "Compare it without regard to case.",
			Run:         accepts("the token_type bearer", onReply(func(reply oidc.Object) { reply.SetText("token_type", "bearer") })),
		},
		{
			ID: "rp.valid.without-expires-in", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "RFC 6749 5.1", Fault: "rp.token-response-as-usual",
			Requirement: "A token response with no expires_in gives a session.",
			Hint:        "It is optional. Do not take its absence for zero.",
			Run:         accepts("a token response with no expires_in", onReply(func(reply oidc.Object) { delete(reply, "expires_in") })),
		},
		{
			ID: "rp.valid.clock-ahead", Level: check.Should, Impact: check.Interop, Cause: cause.RPRefusesValid,
			Source: "OIDC Core 2; RFC 7519 4.1.5", Fault: "rp.no-leeway",
			Requirement: "An ID token from a provider whose clock is 20 seconds ahead gives a session.",
			Hint:        "Allow a minute or two for iat and nbf.",
			Run:         accepts("an ID token whose iat and nbf are 20 seconds ahead", at(20*time.Second, "iat", "nbf", "auth_time")),
		},
	}
}
