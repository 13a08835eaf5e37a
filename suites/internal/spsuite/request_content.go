package spsuite

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	acsURL   = "AssertionConsumerServiceURL"
	acsIndex = "AssertionConsumerServiceIndex"
)

func requestContentChecks() []Check {
	return []Check{
		{
			ID:          "sp.request.follows-schema",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 3.2.1, 3.4.1",
			Requirement: "A request has only the schema's attributes and children, in the schema's order.",
			Hint:        "Validate a request against saml-schema-protocol-2.0.xsd.",
			Fault:       "sp.children-out-of-order",
			Run:         onAuthnRequest(followsSchema),
		},
		{
			ID:          "sp.request.consumer-is-in-metadata",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Profiles 4.1.4.1",
			Requirement: "The ACS that a request names, by URL, binding or index, is in the SP's metadata.",
			Hint:        "List every ACS in metadata; behind a reverse proxy, configure the public address.",
			Fault:       "sp.unlisted-consumer",
			Run: onAuthnRequest(func(t *check.T, lab *Lab, r request) {
				address, index, binding := r.attr(acsURL), r.attr(acsIndex), r.attr("ProtocolBinding")
				t.Require(slices.ContainsFunc(lab.sp.Login, func(e metadata.Endpoint) bool {
					return normal(cmp.Or(address, e.Location)) == normal(e.Location) && cmp.Or(index, e.Index) == e.Index && cmp.Or(binding, e.Binding) == e.Binding
				}), "the request names the URL %q, index %q and binding %q: expected one of the metadata's ACSs, which are %s", address, index, binding, describeEndpoints(lab.sp.Login))
			}),
		},
		{
			ID:          "sp.request.consumer-named-one-way",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 3.4.1",
			Requirement: "A request that has an ACS index has no ACS URL or ProtocolBinding.",
			Hint:        "Send the index alone, or the URL and binding.",
			Fault:       "sp.consumer-url-and-index",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				t.Require(r.attr(acsIndex) == "" || r.attr(acsURL)+r.attr("ProtocolBinding") == "",
					"the request has the index %q beside a URL or binding: expected one or the other", r.attr(acsIndex))
			}),
		},
		{
			ID:          "sp.request.response-not-by-redirect",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Profiles 4.1.2",
			Requirement: "A request does not ask for the Response by the Redirect binding.",
			Hint:        "ProtocolBinding is that of the Response: ask for HTTP-POST.",
			Fault:       "sp.asks-for-redirect",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				t.Require(r.attr("ProtocolBinding") != metadata.Redirect, "the ProtocolBinding is HTTP-Redirect: expected HTTP-POST or HTTP-Artifact")
			}),
		},
		{
			ID:          "sp.request.no-subject-confirmation",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Profiles 4.1.4.1",
			Requirement: "A request's Subject has no SubjectConfirmation.",
			Hint:        "Put only a NameID in a request's Subject.",
			Fault:       "sp.confirmation-in-request",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				t.Require(xmldoc.Child(r.Root, saml.NSAssertion, "Subject", "SubjectConfirmation") == nil, "the Subject has a SubjectConfirmation: expected none")
			}),
		},
		{
			ID:          "sp.request.context-is-well-formed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 1.3.2, 3.3.2.2.1",
			Requirement: "A RequestedAuthnContext has a known comparison and at least one absolute URI.",
			Hint:        "Name each class by its full URI, and compare by exact, minimum, better or maximum.",
			Fault:       "sp.context-is-no-uri",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				context := r.needContext(t)
				t.Require(slices.Contains([]string{"exact", "minimum", "better", "maximum"}, string(r.comparison())),
					"the Comparison is %q: expected exact, minimum, better or maximum", r.comparison())
				t.Require(len(context.ChildElements()) > 0, "the RequestedAuthnContext is empty: expected a class or a declaration")
				for _, reference := range context.ChildElements() {
					uri, err := url.Parse(xmldoc.Text(reference))
					t.Require(err == nil && uri.IsAbs(), "an %s is %q: expected an absolute URI", reference.Tag, xmldoc.Text(reference))
				}
			}),
		},
		{
			ID:          "sp.request.comparison-is-exact",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-SP07",
			Requirement: "A RequestedAuthnContext compares exactly.",
			Hint:        "List every class that will do, and compare exactly.",
			Fault:       "sp.compares-by-minimum",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP07", "IIP-SP06"},
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				r.needContext(t)
				equal(t, "the Comparison", string(r.comparison()), "exact")
			}),
		},
		{
			ID:          "sp.request.name-id-policy",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-SP04",
			Requirement: "A request has no NameIDPolicy, or one with AllowCreate true and no Format.",
			Hint:        "Leave NameIDPolicy out.",
			Fault:       "sp.asks-for-format",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP04"},
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				policy := r.child("NameIDPolicy")
				t.Require(policy == nil || xmldoc.Flag(policy, "AllowCreate"), "AllowCreate is %q: expected true", xmldoc.Attr(policy, "AllowCreate"))
				t.Require(xmldoc.Attr(policy, "Format") == "", "the NameIDPolicy has the Format %q: expected none", xmldoc.Attr(policy, "Format"))
			}),
		},
		{
			ID:          "sp.request.transient-without-allow-create",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPBindingForm,
			Source:      "SAML Core 3.4.1.1, Errata E14",
			Requirement: "A request for a transient identifier does not set AllowCreate.",
			Hint:        "Leave AllowCreate out when the Format is transient.",
			Fault:       "sp.allows-create-of-transient",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				t.Require(r.format() != saml.Transient || !xmldoc.Flag(r.child("NameIDPolicy"), "AllowCreate"), "the NameIDPolicy has AllowCreate with the transient Format: expected no AllowCreate")
			}),
		},
		{
			ID:          "sp.request.no-consumer-index",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-SP05",
			Requirement: "A request has no ACS index.",
			Hint:        "Name the ACS by its URL.",
			Fault:       "sp.consumer-url-and-index",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP05"},
			Run:         onAuthnRequest(func(t *check.T, _ *Lab, r request) { equal(t, "the "+acsIndex, r.attr(acsIndex), "") }),
		},
		{
			ID:          "sp.request.has-consumer-url",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-SP05",
			Requirement: "A request names its ACS by URL.",
			Hint:        "Send AssertionConsumerServiceURL.",
			Fault:       "sp.omits-consumer-url",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP05"},
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				t.Require(r.attr(acsURL) != "", "the request has no %s: expected one", acsURL)
			}),
		},
		{
			ID:          "sp.request.consumer-url-is-exact",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SDP-SP06",
			Requirement: "A request's ACS URL is one in the metadata, character for character.",
			Hint:        "Spell the URL as the metadata does, port and case included.",
			Fault:       "sp.respelt-consumer",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP06"},
			Run: onAuthnRequest(func(t *check.T, lab *Lab, r request) {
				if r.attr(acsURL) == "" {
					t.Skip("the request names no ACS URL")
				}
				t.Require(slices.ContainsFunc(lab.sp.Login, func(e metadata.Endpoint) bool { return e.Location == r.attr(acsURL) }),
					"the ACS URL is %q: expected one of %v", r.attr(acsURL), lab.sp.Login)
			}),
		},
		{
			ID:          "sp.request.strings-are-short",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-G02",
			Requirement: "No value in a request, outside its signature, is longer than 256 characters.",
			Hint:        "Keep every value to 256 characters.",
			Fault:       "sp.long-provider-name",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-G02"},
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				root := xmldoc.Detach(r.Root)
				for _, signature := range xmldoc.Children(root, xmlsec.NSSignature, "Signature") {
					detach(signature)
				}
				for _, el := range everyElement(root) {
					longest := utf8.RuneCountInString(xmldoc.Text(el))
					for _, attr := range el.Attr {
						longest = max(longest, utf8.RuneCountInString(attr.Value))
					}
					t.Require(longest <= 256, "<%s> has a value of %d characters: expected at most 256", el.Tag, longest)
				}
			}),
		},
	}
}

// normal drops the differences that do not change where a URL leads.
func normal(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return address
	}
	u.Host = strings.TrimSuffix(strings.ToLower(u.Host), map[string]string{"http": ":80", "https": ":443"}[u.Scheme])
	return u.String()
}

func followsSchema(t *check.T, _ *Lab, r request) {
	attributes := strings.Fields(`ID Version IssueInstant Destination Consent ForceAuthn IsPassive ProtocolBinding
		AssertionConsumerServiceIndex AssertionConsumerServiceURL AttributeConsumingServiceIndex ProviderName`)
	for _, attr := range r.Root.Attr {
		if _, declares := xmldoc.Declared(attr); !declares && xmldoc.Namespace(r.Root, attr.Space) != xmldoc.NSInstance {
			t.Require(slices.Contains(attributes, attr.FullKey()), "the request has the attribute %s: expected only %s", attr.FullKey(), attributes)
		}
		if attr.FullKey() == "ForceAuthn" || attr.FullKey() == "IsPassive" {
			t.Require(slices.Contains([]string{"true", "false", "1", "0"}, strings.TrimSpace(attr.Value)), "%s is %q: expected true or false", attr.Key, attr.Value)
		}
	}
	type name struct{ space, tag string }
	ahead := []name{
		{saml.NSAssertion, "Issuer"}, {xmlsec.NSSignature, "Signature"}, {saml.NSProtocol, "Extensions"}, {saml.NSAssertion, "Subject"},
		{saml.NSProtocol, "NameIDPolicy"}, {saml.NSAssertion, "Conditions"}, {saml.NSProtocol, "RequestedAuthnContext"}, {saml.NSProtocol, "Scoping"},
	}
	for _, child := range r.Root.ChildElements() {
		i := slices.Index(ahead, name{xmldoc.Namespace(child, child.Space), child.Tag})
		t.Require(i >= 0, "<%s> is unknown, repeated or out of place: expected Issuer, Signature, Extensions, Subject, "+
			"NameIDPolicy, Conditions, RequestedAuthnContext and Scoping, each in its own namespace and in that order", child.FullTag())
		ahead = ahead[i+1:]
	}
}

func describeEndpoints(endpoints []metadata.Endpoint) string {
	var each []string
	for _, e := range endpoints {
		each = append(each, fmt.Sprintf("%s (index %s, by %s)", e.Location, e.Index, bindingNames(e.Binding)))
	}
	return strings.Join(each, "; ")
}
