package vendors

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
)

// Refusal is the error for some requests. With no status, the user gets a page at the IdP, and the SP hears nothing.
type Refusal struct {
	Status  statusCodes `yaml:"status"`
	Message string      `yaml:"message"`
	off     bool
}

// UnmarshalText takes the short form.
func (r *Refusal) UnmarshalText(text []byte) error {
	var value string
	err := choose(&value, text, "true", "false")
	r.off = value == "false"
	return err
}

// Refused says why a vendor turns a request down.
type Refused struct {
	// Cause is a clause, and Change a sentence for the developer of the SP or client.
	Cause, Change string
	// Status has no code if the error is a page. Its message is then that page's.
	Status saml.Status
}

type requestRule struct {
	trait         Trait[Refusal]
	broken        bool
	cause, change string
}

func firstBroken(rules ...requestRule) *Refused {
	for _, rule := range rules {
		refusal := rule.trait.Value
		if !IsSet(rule.trait) || refusal.off || !rule.broken {
			continue
		}
		status := saml.Status{Message: strings.TrimSpace(fmt.Sprintf("%s It is refused because %s. %s", refusal.Message, rule.cause, rule.change))}
		const statusPrefix = "urn:oasis:names:tc:SAML:2.0:status:"
		code, detail, _ := strings.Cut(string(refusal.Status), "/")
		if code != "" {
			status.Code = saml.Code(statusPrefix + code)
		}
		if detail != "" {
			status.Detail = saml.Code(statusPrefix + detail)
		}
		return &Refused{Cause: rule.cause, Change: rule.change, Status: status}
	}
	return nil
}

// Refuses returns why a request gets no login page, or nil. One with no ID stands for an unsolicited login.
func (s SAML) Refuses(request saml.ValidRequest) *Refused {
	scoping, context := request.Scoping, request.RequestedContext
	_, offered := s.nameIDFor(request.Format)
	acs, _ := url.Parse(request.ACS)
	return firstBroken(
		requestRule{s.RefuseUnsigned, request.ID != "" && !request.Signed, "the request is not signed", "Sign each AuthnRequest."},
		requestRule{s.RefuseDigitID, strings.IndexAny(request.ID, "0123456789") == 0, "the request's ID begins with a digit", "Begin each ID with a letter or _."},
		requestRule{s.RefuseSubject, request.Subject != saml.NameID{}, "the request has a Subject", "Leave the Subject out."},
		requestRule{
			s.RefuseScoping, scoping.ProxyCount != nil || len(scoping.IdPs)+len(scoping.Requesters) > 0,
			"the request has a ProxyCount, an IDPList or a RequesterID", "Leave the Scoping out.",
		},
		requestRule{
			s.RefuseComparison, context != nil && cmp.Or(context.Comparison, loa.Exact) != loa.Exact,
			"the Comparison of the RequestedAuthnContext is not exact", leaveContextOut,
		},
		requestRule{
			s.RefuseOtherNameID, IsSet(s.NameID) && !offered,
			fmt.Sprintf("the request asks for the NameID format %.100s", request.Format), "Leave the Format out of the NameIDPolicy.",
		},
		// A site on loopback is a developer's copy, whose scheme says nothing of the real one's.
		requestRule{s.RefuseHTTP, acs != nil && acs.Scheme == "http" && !ambient.IsLoopback(acs.Hostname()), "the ACS URL is not https", "Serve the ACS over https."},
		requestRule{s.RefuseUnderscore, strings.Contains(request.ACS, "_"), "the ACS URL has an underscore", "Move the ACS to a URL with none."},
		requestRule{s.RefuseNoKey, saml.RecipientOf(request.SP) == nil, "the SP's metadata has no key to encrypt to", "Publish an RSA encryption key."},
	)
}

const leaveContextOut = "Leave the RequestedAuthnContext out, and let the customer's policy choose how users log in."

// DecidesContext reports whether the class follows the user's method whatever is requested.
func (s SAML) DecidesContext() bool {
	return IsSet(s.Methods) && (s.IgnoresContext.Value || IsSet(s.RefuseOtherContext) && !s.RefuseOtherContext.Value.off)
}

// Method returns the one with a title, or else the default.
func (s SAML) Method(title string) Method {
	methods := append(slices.Clip(s.Methods.Value), Method{})
	return methods[max(slices.IndexFunc(s.Methods.Value, func(m Method) bool { return strings.EqualFold(m.Title, title) }), 0)]
}

// RefusesMethod returns why a user who has logged in by a method gets no assertion, or nil.
func (s SAML) RefusesMethod(title string, requested *loa.RequestedContext) *Refused {
	if requested == nil || !s.DecidesContext() {
		return nil
	}
	method := s.Method(title)
	met := slices.ContainsFunc(requested.Classes, func(class string) bool {
		return uri(class) == method.Class || slices.Contains(method.Meets, uri(class))
	})
	cause := fmt.Sprintf("the RequestedAuthnContext is %.300s, which is not how the user logged in", strings.Join(requested.Classes, " or "))
	return firstBroken(requestRule{s.RefuseOtherContext, !met, cause, leaveContextOut})
}

// nameIDFor returns the default, and false, for a format that is not on offer.
func (s SAML) nameIDFor(format string) (NameID, bool) {
	offered := append(slices.Clip(s.NameID.Value), NameID{})
	i := slices.IndexFunc(s.NameID.Value, func(id NameID) bool { return id.Format.uri() == format })
	return offered[max(i, 0)], i >= 0 || format == "" || format == saml.Unspecified
}
