package catalogue

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/broker"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// editSiteRequest changes each request between a front and the core.
func editSiteRequest(edit func(*broker.Request)) fault.Decorators {
	return fault.Wrap(func(sound broker.SignOn) broker.SignOn {
		return func(w http.ResponseWriter, r *http.Request, request broker.Request) {
			edit(&request)
			sound(w, r, request)
		}
	})
}

// bridgeFaults lose something on its way between the fronts and the upstreams, whatever their protocols.
func bridgeFaults() fault.Set {
	var firstUser latest
	mail := saml.Describe("mail").URI
	return fault.Set{
		decorated("proxy.loses-force", "No request is taken as one for a new login.", editSiteRequest(func(request *broker.Request) { request.Force = false })),
		decorated("proxy.loses-passive", "No request is taken as a passive one.", editSiteRequest(func(request *broker.Request) { request.Passive = false })),
		decorated("proxy.loses-context", "The level that a site asks for is forgotten.", editSiteRequest(func(request *broker.Request) { request.AuthnContext = nil })),

		decorated("proxy.loses-login-time", "Every login counts as made just now.", editIdentity(func(identity *broker.Identity) { identity.AuthTime = time.Time{} })),
		decorated("proxy.loses-attributes", "An upstream's attributes are dropped.", editIdentity(func(identity *broker.Identity) { identity.Attributes = nil })),
		decorated("proxy.loses-upstream-session", "The upstream takes no part in logout.", editIdentity(func(identity *broker.Identity) { identity.JoinSession = nil })),
		decorated("proxy.loses-clients", "A logout is not passed on to OpenID Connect clients and providers.",
			replace[broker.Notifier](func(web.SessionID) web.PendingLogout { return web.PendingLogout{} })),
		decorated("proxy.folds-subject-case", "Subjects that differ in letter case are one user.", editIdentity(func(identity *broker.Identity) {
			identity.Subject = strings.ToLower(identity.Subject)
		})),
		decorated("proxy.transient-subjects", "A user is another at each login.", editIdentity(func(identity *broker.Identity) {
			identity.Subject += time.Now().String()
		})),
		decorated("proxy.keeps-first-user", "Whoever logs in is taken for the first user who did.", editIdentity(func(identity *broker.Identity) {
			if firstUser.get() == "" {
				firstUser.keep(identity.Subject)
			}
			identity.Subject = firstUser.get()
		})),
		decorated("proxy.guesses-mail", "A user whose address was dropped gets one from their subject.", editIdentity(func(identity *broker.Identity) {
			if !identity.Attributes.Has(mail) {
				identity.Attributes = append(slices.Clip(identity.Attributes), broker.TextAttribute(mail, strings.TrimSuffix(identity.Subject, "-id")+"-mail@test-idp.example"))
			}
		})),
		decorated("proxy.failures-end-on-its-page", "Any failure upstream ends on a page of the proxy.",
			onAnyFailure(func(_ broker.Callback, w http.ResponseWriter, _ *http.Request, _ broker.Login, failure broker.Failure) {
				page.Problem(w, page.Frame{Title: "Login failed", Status: http.StatusBadRequest}, errors.New(failure.Message))
			})),
		decorated("proxy.failures-log-in", "Any failure upstream counts as a login.", onAnyFailure(logInAnyway)),
	}
}
