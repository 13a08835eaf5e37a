package idpsuite

import (
	"fmt"
	"strings"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	contextSource = "SAML Core 3.3.2.2.1"
	classes       = "urn:oasis:names:tc:SAML:2.0:ac:classes:"
	unknownClass  = "urn:fedrig:test:ac:classes:unknown"
	unmetHint     = "If no way to log in meets the request, answer with NoAuthnContext."
)

func requested(comparison loa.Comparison, tag string, references ...string) change {
	return func(p *outgoingMessage) {
		el := xmldoc.Add(p.root, "samlp:RequestedAuthnContext", "Comparison", string(comparison))
		for _, reference := range references {
			xmldoc.AddText(el, "saml:"+tag, reference)
		}
	}
}

func requestContext(comparison loa.Comparison, wanted ...string) change {
	return requested(comparison, "AuthnContextClassRef", wanted...)
}

func contextChecks() []Check {
	return []Check{
		{
			ID:          "idp.context.exact-met",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesMetContext,
			Source:      contextSource,
			Requirement: "A request for exactly the class of the ordinary login gets it.",
			Hint:        "Match the requested classes against those of each way to log in.",
			Fault:       "idp.meets-no-context",
			Covers:      []string{"IIP-IDP08"},
			Run: asNewUser(func(u user) {
				u.meets(loa.Exact, u.ownClass())
			}),
		},
		{
			ID:          "idp.context.exact-any-of",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesMetContext,
			Source:      contextSource,
			Requirement: "Of several exact classes, any one may be met.",
			Hint:        "Go through all the classes, in their order.",
			Fault:       "idp.reads-first-context",
			Covers:      []string{"IIP-IDP08"},
			Run: asNewUser(func(u user) {
				u.meets(loa.Exact, unknownClass, u.ownClass())
			}),
		},
		{
			ID:          "idp.context.exact-unmet",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A request for exactly a class that the IdP lacks gets an error status.",
			Hint:        unmetHint,
			Fault:       "idp.ignores-context",
			Covers:      []string{"IIP-IDP05", "IIP-IDP08"},
			Run: asNewUser(func(u user) {
				u.expectRefused("a request for exactly "+unknownClass, u.ask(requestContext(loa.Exact, unknownClass)))
			}),
		},
		{
			ID:          "idp.context.unmet-with-session",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A session does not stand in for a class that it lacks.",
			Hint:        "Compare the request with the session's class before reusing the session.",
			Fault:       "idp.ignores-context",
			Run: asNewUser(func(u user) {
				u.logIn()
				u.expectRefused("a request for exactly "+unknownClass+", with a session,", u.ask(requestContext(loa.Exact, unknownClass)))
			}),
		},
		{
			ID:          "idp.context.default-is-exact",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "With no Comparison, the class must match exactly.",
			Hint:        "The default of Comparison is exact.",
			Fault:       "idp.needs-comparison",
			Run: asNewUser(func(u user) {
				u.expectRefused("a request for "+unknownClass+" with no Comparison", u.ask(requestContext("", unknownClass)))
			}),
		},
		{
			ID:          "idp.context.declaration",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A request for a declaration that the IdP lacks gets an error status.",
			Hint:        "AuthnContextDeclRef binds just as a class does. " + unmetHint,
			Fault:       "idp.ignores-context",
			Run: asNewUser(func(u user) {
				u.expectRefused("a request for an unknown declaration", u.ask(requested(loa.Exact, "AuthnContextDeclRef", "urn:fedrig:test:ac:declaration")))
			}),
		},
		{
			ID:          "idp.context.minimum-met",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesMetContext,
			Source:      contextSource,
			Requirement: "A request for at least the class of the ordinary login is met.",
			Hint:        "Every class is at least as strong as itself.",
			Fault:       "idp.meets-no-context",
			Run: asNewUser(func(u user) {
				u.accepts("for at least "+u.ownClass(), requestContext(loa.Minimum, u.ownClass()))
			}),
		},
		{
			ID:          "idp.context.minimum-unmet",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A password does not pass for at least a smartcard.",
			Hint:        unmetHint,
			Fault:       "idp.ignores-context",
			Run: asNewUser(func(u user) {
				u.needPasswordClass()
				u.neverOwnClass(loa.Minimum, classes+"SmartcardPKI")
			}),
		},
		{
			ID:          "idp.context.better",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A request for better than a class never gets that class.",
			Hint:        unmetHint,
			Fault:       "idp.comparison-is-exact",
			Run: asNewUser(func(u user) {
				u.neverOwnClass(loa.Better, u.ownClass())
			}),
		},
		{
			ID:          "idp.context.maximum-met",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesMetContext,
			Source:      contextSource,
			Requirement: "A request for at most the class of the ordinary login is met.",
			Hint:        "No class exceeds itself.",
			Fault:       "idp.meets-no-context",
			Run: asNewUser(func(u user) {
				u.accepts("for at most "+u.ownClass(), requestContext(loa.Maximum, u.ownClass()))
			}),
		},
		{
			ID:          "idp.context.maximum-exceeded",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A password is not asserted where at most an IP address is asked for.",
			Hint:        unmetHint,
			Fault:       "idp.ignores-context",
			Run: asNewUser(func(u user) {
				u.needPasswordClass()
				u.neverOwnClass(loa.Maximum, classes+"InternetProtocol")
			}),
		},
		{
			ID:          "idp.context.status",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPStatusCodes,
			Source:      "SAML Core 3.3.2.2.1, Errata E65",
			Requirement: "A context that cannot be met gets the top-level status Responder.",
			Hint:        "Answer with Responder. NoAuthnContext inside it is optional, and tells the SP why.",
			Fault:       "idp.error-always-requester",
			Run: asNewUser(func(u user) {
				a := u.needErrorStatus(u.ask(requestContext(loa.Exact, unknownClass)))
				u.Require(a.status.Code == saml.Responder, "the status is %s: expected the top-level code Responder", a.status)
			}),
		},
	}
}

func (u user) class(r response) string {
	return xmldoc.Text(child(u.assertion(r), "AuthnStatement", "AuthnContext", "AuthnContextClassRef"))
}

// ownClass is that of the ordinary login.
func (u user) ownClass() string {
	class := u.class(u.lab.control)
	if class == "" {
		u.Skip("the ordinary login has no AuthnContextClassRef to ask for")
	}
	return class
}

// needPasswordClass skips a check that rests on the usual order of the standard classes, since an IdP ranks any others itself.
func (u user) needPasswordClass() {
	if !strings.HasPrefix(u.ownClass(), classes+"Password") {
		u.Skip("the ordinary login has the class %s, whose strength only the IdP knows", u.ownClass())
	}
}

func (u user) meets(comparison loa.Comparison, wanted ...string) {
	if a := u.accepts(fmt.Sprintf("for %s %q", comparison, wanted), requestContext(comparison, wanted...)); a.granted() {
		u.Require(u.class(a) == u.ownClass(), "the class is %q: expected %q", u.class(a), u.ownClass())
	}
}

// neverOwnClass lets the IdP refuse, or assert another class.
func (u user) neverOwnClass(comparison loa.Comparison, wanted string) {
	what := fmt.Sprintf("a request for %s %s", comparison, wanted)
	a := u.ask(requestContext(comparison, wanted))
	if a.stuck != nil && a.stuck.Page.Status < 400 {
		u.Unknown("%s led to %s, which may be asking for another kind of login", what, a)
	}
	if u.expectAnswered(what, a) {
		u.Require(u.class(a) != u.ownClass(), "%s got the class %s: expected another, or an error status", what, u.class(a))
	}
}
