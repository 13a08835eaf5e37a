package catalogue

import (
	"errors"
	"html"
	"net/http"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/broker"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/web/page"
)

func proxyingFaults() fault.Set {
	return fault.Set{
		decorated("proxy.ignores-zero-count", "A request with ProxyCount 0 is proxied.", relaxCriteria(func(c *broker.Criteria) { c.HomeOnly = false })),
		{Name: "proxy.resets-proxy-count", Effect: "The ProxyCount sent upstream is always 10.", Edit: setAttr("Scoping", "ProxyCount", "10")},
		{Name: "proxy.omits-scoping", Effect: "Requests go upstream with no Scoping.", Edit: remove("Scoping")},
		{Name: "proxy.drops-idp-list", Effect: "The IDPList is not passed on.", Edit: remove("Scoping/IDPList")},
		{Name: "proxy.hides-requesters", Effect: "No RequesterID is sent upstream.", Edit: remove("Scoping/RequesterID")},
		{Name: "proxy.drops-force-authn", Effect: "ForceAuthn is not passed on.", Edit: removeAttr("ForceAuthn")},
		{Name: "proxy.drops-is-passive", Effect: "IsPassive is not passed on.", Edit: removeAttr("IsPassive")},
		{Name: "proxy.drops-requested-context", Effect: "The RequestedAuthnContext is not passed on.", Edit: remove("RequestedAuthnContext")},
		{
			Name: "proxy.weakens-requested-context", Effect: "Upstream is always asked for level 1.",
			Edit: setText("RequestedAuthnContext/AuthnContextClassRef", loa.Scale{}.URI(loa.One)),
		},
		{Name: "proxy.asks-in-another-name", Effect: "Requests go upstream with another Issuer.", Edit: onMessage("AuthnRequest", setText("Issuer", "https://stranger.example/sp"))},
		{Name: "proxy.answers-in-another-name", Effect: "Assertions have another Issuer.", Edit: setText("Assertion/Issuer", "https://stranger.example/idp")},
		{Name: "proxy.reuses-weak-session", Effect: "Any session answers any request.", Off: []fault.Rule{fault.StepUpForLevel}, Decorators: fault.Wrap(succeedBelowLevel)},
		{Name: "proxy.drops-earlier-authorities", Effect: "Only the nearest AuthenticatingAuthority is named.", Edit: keepLast(".//AuthenticatingAuthority")},
		{
			Name: "proxy.ignores-name-id-policy", Effect: "Every NameID is marked persistent.",
			Edit: setAttr("Assertion/Subject/NameID", "Format", "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent"),
		},
		{Name: "proxy.refreshes-authn-instant", Effect: "AuthnInstant is when the proxy answered.", Edit: refreshAuthnInstant},
		{Name: "proxy.escapes-values-twice", Effect: "Markup in attribute values is escaped twice.", Edit: escapeValuesAgain},
		decorated("proxy.ignores-restriction", "An upstream's ProxyRestriction is not obeyed.", editIdentity(func(identity *broker.Identity) { identity.Restriction = nil })),
		{Name: "proxy.drops-restriction", Effect: "An upstream's ProxyRestriction is not passed on.", Edit: remove(".//ProxyRestriction")},
		decorated("proxy.swallows-errors", "An upstream error ends on a page of the proxy.",
			onUpstreamError(func(_ broker.Callback, w http.ResponseWriter, _ *http.Request, _ broker.Login, failure broker.Failure) {
				page.Problem(w, page.Frame{Title: "Login failed", Status: http.StatusInternalServerError}, errors.New(failure.Message))
			})),
		decorated("proxy.ignores-upstream-error", "An upstream error counts as a login.", onUpstreamError(logInAnyway)),
	}
}

type editedIdentity struct {
	broker.Callback
	edit func(*broker.Identity)
}

func editIdentity(edit func(*broker.Identity)) fault.Decorators {
	return fault.Wrap(func(sound broker.Callback) broker.Callback { return editedIdentity{sound, edit} })
}

func (i editedIdentity) Authenticated(w http.ResponseWriter, r *http.Request, login broker.Login, identity broker.Identity) {
	i.edit(&identity)
	i.Callback.Authenticated(w, r, login, identity)
}

type upstreamErrorHandler func(sound broker.Callback, w http.ResponseWriter, r *http.Request, login broker.Login, failure broker.Failure)

type mishandledFailure struct {
	broker.Callback
	handle upstreamErrorHandler
}

func (f mishandledFailure) Failed(w http.ResponseWriter, r *http.Request, login broker.Login, failure broker.Failure) {
	f.handle(f.Callback, w, r, login, failure)
}

func onAnyFailure(handle upstreamErrorHandler) fault.Decorators {
	return fault.Wrap(func(sound broker.Callback) broker.Callback { return mishandledFailure{sound, handle} })
}

// onUpstreamError takes over the failures that an upstream itself reported.
func onUpstreamError(handle upstreamErrorHandler) fault.Decorators {
	return onAnyFailure(func(sound broker.Callback, w http.ResponseWriter, r *http.Request, login broker.Login, failure broker.Failure) {
		if failure.StatusURI == "" {
			sound.Failed(w, r, login, failure)
			return
		}
		handle(sound, w, r, login, failure)
	})
}

func logInAnyway(sound broker.Callback, w http.ResponseWriter, r *http.Request, login broker.Login, _ broker.Failure) {
	sound.Authenticated(w, r, login, broker.Identity{Issuer: login.Method.Issuer, IssuerName: login.Method.Title, Subject: "nobody"})
}

func keepLast(path string) edit {
	return func(message *etree.Element) {
		found := message.FindElements(path)
		for _, el := range found[:max(len(found)-1, 0)] {
			el.Parent().RemoveChild(el)
		}
	}
}

func refreshAuthnInstant(message *etree.Element) {
	setAttr(".//AuthnStatement", "AuthnInstant", message.SelectAttrValue("IssueInstant", ""))(message)
}

func escapeValuesAgain(message *etree.Element) {
	for _, value := range message.FindElements(".//AttributeValue") {
		value.SetText(html.EscapeString(value.Text()))
	}
}
