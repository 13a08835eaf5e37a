package catalogue

import (
	"context"
	"net/url"
	"regexp"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

var groupsName = regexp.MustCompile(`(?i)(group|role)s?$`)

// vendorAssumptionFaults are assumptions that hold for some vendors' providers, and not for others.
func vendorAssumptionFaults() fault.Set {
	tokenLacks := func(claim string) fault.Decorators {
		return refusesToken(func(token oidc.JWT) bool { return !token.Claims.Has(claim) })
	}
	return fault.Set{
		editsAuthnRequest("sp.asks-for-password", "A request that names no context asks for PasswordProtectedTransport.", func(request *etree.Element) {
			if request.SelectElement("RequestedAuthnContext") == nil {
				xmldoc.AddText(xmldoc.Add(request, "samlp:RequestedAuthnContext", "Comparison", "exact"), "saml:AuthnContextClassRef", loa.PasswordClass)
			}
		}),
		refusesIncoming("sp.refuses-groups", "The SP refuses an attribute of groups or roles.", "Response", anyElement(".//Attribute", func(el *etree.Element) bool {
			return groupsName.MatchString(xmldoc.Attr(el, "Name"))
		})),
		decorated("rp.needs-email", "An ID token with no email is refused.", tokenLacks("email")),
		decorated("rp.needs-verified-email", "An ID token with no email_verified is refused.", tokenLacks("email_verified")),
		decorated("rp.needs-names-in-id-token", "An ID token with no given_name is refused.", tokenLacks("given_name")),
		decorated("rp.needs-email-in-userinfo", "UserInfo with no email fails the login.", refusesReply("/userinfo", func(members oidc.Object) bool { return !members.Has("email") })),
		decorated("rp.refuses-groups", "UserInfo with groups fails the login.", refusesReply("/userinfo", func(members oidc.Object) bool { return members.Has("groups") })),
		decorated("rp.validates-access-token", "An access token that is a JWT must be for the client.", refusesReply("/token", func(members oidc.Object) bool {
			access, err := oidc.ParseJWT(members.Text("access_token"))
			id, _ := oidc.ParseJWT(members.Text("id_token"))
			return err == nil && access.Claims.Show("aud") != id.Claims.Show("aud")
		})),
		decorated("rp.asks-for-offline-access", "The scope always has offline_access.", editAuthorizationRequest(func(q url.Values) {
			q.Set("scope", q.Get("scope")+" "+oidc.ScopeOfflineAccess)
		})),
	}
}

func refusesReply(path string, matches func(oidc.Object) bool) fault.Decorators {
	return aroundCall(path, func(ctx context.Context, call oidc.Call, sound oidc.Sender) (oidc.Reply, error) {
		reply, err := sound(ctx, call)
		if err == nil && matches(reply.Members) {
			err = errOnPurpose
		}
		return reply, err
	})
}
