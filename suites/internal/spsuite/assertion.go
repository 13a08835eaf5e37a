package spsuite

import (
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	otherRestriction = "<saml:AudienceRestriction><saml:Audience>" + otherSP + "</saml:Audience></saml:AudienceRestriction>"
	rememberIDs      = "Remember each assertion's ID until it expires, in a store that all servers share."
)

func assertionChecks() []Check {
	return []Check{
		{
			ID:          "sp.assertion.several-audiences",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.5.1.4",
			Requirement: "An assertion in which the SP is the second of three Audiences gives a session.",
			Hint:        "Look for the SP among all the Audiences of a restriction.",
			Fault:       "sp.refuses-several-audiences",
			Run: accepts("an assertion in which the SP is the second of three Audiences", func(d *responseBuilder) {
				ours := d.at(atAudience)
				insertBefore(ours, xmldoc.AddText(nil, "saml:Audience", otherSP))
				insertAfter(ours, xmldoc.AddText(nil, "saml:Audience", otherSP+"/2"))
			}).run,
		},
		{
			ID:          "sp.assertion.several-restrictions",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.5.1.4",
			Requirement: "An assertion with two AudienceRestrictions that both name the SP gives a session.",
			Hint:        "Evaluate each AudienceRestriction by itself.",
			Fault:       "sp.refuses-several-restrictions",
			Run:         accepts("an assertion with two AudienceRestrictions that both name the SP", func(d *responseBuilder) { insertAfter(d.at(atRestriction), d.at(atRestriction).Copy()) }).run,
		},
		{
			ID:          "sp.assertion.one-time-use",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.5.1.5",
			Requirement: "An assertion with the OneTimeUse condition gives a session.",
			Hint:        "OneTimeUse is always valid; the replay cache meets it.",
			Fault:       "sp.refuses-one-time-use",
			Run:         accepts("an assertion with the OneTimeUse condition", add(atConditions, "<saml:OneTimeUse/>")).run,
		},
		{
			ID:          "sp.assertion.proxy-restriction",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.5.1.6",
			Requirement: "An assertion with a ProxyRestriction gives a session.",
			Hint:        "ProxyRestriction is always valid, and binds only a party that issues assertions.",
			Fault:       "sp.refuses-proxy-restriction",
			Run:         accepts("an assertion with a ProxyRestriction", add(atConditions, `<saml:ProxyRestriction Count="1"/>`)).run,
		},
		{
			ID:          "sp.assertion.statements-in-any-order",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.3.3",
			Requirement: "An assertion whose AuthnStatement comes last gives a session.",
			Hint:        "Find statements by name, not by position.",
			Fault:       "sp.needs-authn-statement-first",
			Run:         accepts("an assertion whose AuthnStatement comes last", func(d *responseBuilder) { d.assertion.AddChild(detach(d.at(atAuthn))) }).run,
		},
		{
			ID:          "sp.assertion.authenticating-authority",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.7.2.2",
			Requirement: "An assertion that names an AuthenticatingAuthority gives a session.",
			Hint:        "Allow AuthenticatingAuthority, which every proxy sends.",
			Fault:       "sp.refuses-authenticating-authority",
			Run: accepts("an assertion that names an AuthenticatingAuthority",
				addAfter(atClass, "<saml:AuthenticatingAuthority>"+otherIdP+"</saml:AuthenticatingAuthority>")).run,
		},
		{
			ID:          "sp.assertion.any-id",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 1.3.4",
			Requirement: "A Response whose IDs have 200 characters, with dots and hyphens, gives a session.",
			Hint:        "Take any xs:ID, and leave room for a long one.",
			Fault:       "sp.refuses-unusual-id",
			Run: accepts("a Response whose IDs have 200 characters, with dots and hyphens", func(d *responseBuilder) {
				for _, path := range []string{atResponse, atAssertion} {
					d.at(path).CreateAttr("ID", ("id." + d.lab.idp.Env.XMLID() + strings.Repeat("-Ab.9", 40))[:200])
				}
			}).run,
		},
		{
			ID:          "sp.assertion.with-advice",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "IIP-EXT01",
			Requirement: "An assertion with unknown Advice gives a session.",
			Hint:        "Ignore Advice.",
			Fault:       "sp.refuses-advice",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-EXT01"},
			Run:         accepts("an assertion with unknown Advice", addAfter(atConditions, "<saml:Advice>"+extension+"</saml:Advice>")).run,
		},
		{
			ID:          "sp.assertion.foreign-xml-attributes",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "IIP-EXT01",
			Requirement: "An assertion with XML attributes of another namespace on SubjectConfirmationData and Attribute gives a session.",
			Hint:        "Ignore XML attributes of other namespaces where the schema allows them.",
			Fault:       "sp.refuses-foreign-xml-attributes",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-EXT01"},
			Run: accepts("an assertion with XML attributes of another namespace on SubjectConfirmationData and Attribute", func(d *responseBuilder) {
				for _, path := range []string{atBearer, atAttributes + "/Attribute"} {
					all(set(path, "xmlns:ext", nsExtension), set(path, "ext:note", "test"))(d)
				}
			}).run,
		},

		{
			ID:          "sp.assertion.issuer-mismatch",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPIssuerIgnored,
			Source:      "SAML Profiles 4.1.4.2, 4.1.4.3",
			Requirement: "An assertion in another entity's name, signed with the test IdP's key, gives no session.",
			Hint:        "Verify an assertion only with the keys of the entity that it names as Issuer.",
			Fault:       "sp.accepts-any-issuer",
			Covers:      []string{"SDP-SP01"},
			Run: refuses("an assertion in another entity's name, signed with the test IdP's key", setText("Assertion/Issuer", otherIdP),
				noting("with the Response in that name too", setText("Assertion/Issuer", otherIdP), setText("Issuer", otherIdP))).run,
		},
		{
			ID:          "sp.assertion.without-issuer",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPIssuerIgnored,
			Source:      "SAML Core 2.3.3",
			Requirement: "An assertion with no Issuer gives no session.",
			Hint:        "Require an Issuer of every assertion.",
			Fault:       "sp.accepts-any-issuer",
			Run:         refuses("an assertion with no Issuer", drop("Assertion/Issuer")).run,
		},
		{
			ID:          "sp.assertion.unknown-version",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Core 4.1.2",
			Requirement: "An assertion of version 3.0 gives no session.",
			Hint:        "Refuse any Version but 2.0.",
			Fault:       "sp.accepts-any-version",
			Run:         refuses("an assertion of version 3.0", set(atAssertion, "Version", "3.0")).run,
		},
		{
			ID:          "sp.assertion.audience-mismatch",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPAudienceIgnored,
			Source:      "SAML Core 2.5.1.1, 2.5.1.4",
			Requirement: "An assertion for another audience gives no session.",
			Hint:        "Require the SP's entity ID among the Audiences.",
			Fault:       "sp.accepts-any-audience",
			Covers:      []string{"SDP-SP01"},
			Run: refuses("an assertion for another audience", setText(atAudience, otherSP),
				noting("one of two others", setText(atAudience, otherSP), addAfter(atAudience, "<saml:Audience>"+otherSP+"/2</saml:Audience>"))).run,
		},
		{
			ID:          "sp.assertion.audience-lookalike",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPAudienceIgnored,
			Source:      "SAML Core 1.3.1, 2.5.1.1, 2.5.1.4",
			Requirement: "An assertion for an audience that only resembles the SP's entity ID gives no session.",
			Hint:        "Compare the whole Audience, character for character.",
			Fault:       "sp.matches-audience-by-prefix",
			Run: refuses("an assertion for an audience that only resembles the SP's entity ID",
				audience("a longer one", func(id string) string { return id + "-other" }),
				audience("a shorter one", func(id string) string { return strings.TrimRight(id, "/")[:len(strings.TrimRight(id, "/"))-1] }),
				audience("one that ends with it", func(id string) string { return otherSP + "?for=" + id })).run,
		},
		{
			ID:          "sp.assertion.second-restriction-unmet",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPAudienceIgnored,
			Source:      "SAML Core 2.5.1.1, 2.5.1.4",
			Requirement: "An assertion with two AudienceRestrictions, of which one leaves the SP out, gives no session.",
			Hint:        "The SP must be in every AudienceRestriction, not just in one.",
			Fault:       "sp.merges-restrictions",
			Run: refuses("an assertion with two AudienceRestrictions, of which one leaves the SP out",
				noting("the second", add(atConditions, otherRestriction)),
				noting("the first", add(atConditions, otherRestriction), func(d *responseBuilder) { d.at(atConditions).AddChild(detach(d.at(atRestriction))) })).run,
		},
		{
			ID:          "sp.assertion.without-audience",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPAudienceIgnored,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "An assertion with no AudienceRestriction gives no session.",
			Hint:        "Require an AudienceRestriction: without one, the assertion works at any SP.",
			Fault:       "sp.accepts-no-audience",
			Run:         refuses("an assertion with no AudienceRestriction", drop(atRestriction), noting("and no Conditions at all", drop(atConditions))).run,
		},
		{
			ID:          "sp.assertion.unknown-condition",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Core 2.5.1.1",
			Requirement: "An assertion with a Condition of an unknown type gives no session.",
			Hint:        "Refuse an assertion with any condition that is not understood.",
			Fault:       "sp.ignores-unknown-conditions",
			Run: refuses("an assertion with a Condition of an unknown type", add(atConditions,
				`<saml:Condition xmlns:xsi="`+xmldoc.NSInstance+`" xmlns:ext="`+nsExtension+`" xsi:type="ext:OnlyOnLeapDays"/>`)).run,
		},
		{
			ID:          "sp.assertion.without-authn-statement",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "An assertion with no AuthnStatement gives no session.",
			Hint:        "Require an AuthnStatement: attributes alone do not say that anyone logged in.",
			Fault:       "sp.accepts-no-authn-statement",
			Run:         refuses("an assertion with no AuthnStatement", drop(atAuthn)).run,
		},
		{
			ID:          "sp.assertion.replayed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPReplay,
			Source:      "SAML Profiles 4.1.4.5",
			Requirement: "A Response that has been used gives no second session.",
			Hint:        rememberIDs,
			Fault:       "sp.accepts-replayed-response",
			Covers:      []string{"SDP-SP01"},
			Run:         replay,
		},
		{
			ID:          "sp.assertion.reused-id",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPReplay,
			Source:      "SAML Profiles 4.1.4.5",
			Requirement: "An assertion with the ID of one that has been used gives no session.",
			Hint:        rememberIDs,
			Fault:       "sp.accepts-reused-id",
			Run: func(t *check.T, lab *Lab) {
				used := lab.loggedIn(t, lab.usualUser()).sent.assertion
				refuses("a new assertion with a used ID", set(atAssertion, "ID", xmldoc.Attr(used, "ID"))).run(t, lab)
			},
		},
		{
			ID:          "sp.assertion.each-by-itself",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPAudienceIgnored,
			Source:      "SAML Profiles 4.1.4.3, Errata E26",
			Requirement: "Two assertions, of which one has expired and the other is for another audience, give no session.",
			Hint:        "Evaluate the conditions of each assertion by themselves, or refuse a Response with more than one.",
			Fault:       "sp.pools-assertions",
			Run: func(t *check.T, lab *Lab) {
				if lab.givesSession(t, func(d *responseBuilder) { expire(d, d.assertion) }) {
					t.Skip("the SP takes an expired assertion by itself, as sp.time.expired shows, so its answer to two shows nothing")
				}
				refuses("an assertion for another audience beside an expired one for the SP", twoInvalidAssertions).on(preferPlain(responseOnly)...).run(t, lab)
			},
		},
	}
}

func audience(note string, from func(entityID string) string) change {
	return noting(note, func(d *responseBuilder) { d.at(atAudience).SetText(from(d.lab.sp.EntityID)) })
}

func replay(t *check.T, lab *Lab) {
	used := lab.loggedIn(t, lab.usualUser()).sent
	again := func(how string, v *visitor, d *responseBuilder) {
		v.send(d)
		if v.HasSession() {
			t.Abandon("expected no session, but %s led to the protected page a second time", how)
		}
	}
	again("the same Response, in a new browser,", lab.newVisitor(t), used)
	waiting := lab.newVisitor(t)
	used.relayState = waiting.ask().RelayState
	again("the same Response, in a browser that had begun a login of its own,", waiting, used)
	if v := lab.newVisitor(t); v.logIn(unsolicited) {
		again("the same unsolicited Response", lab.newVisitor(t), v.sent)
	}
	lab.stillWorks(t)
	t.Require(!waiting.HasSession(), "expected no session, but the replay gave one in the end")
}

// twoInvalidAssertions would make one valid assertion, if their conditions were pooled.
func twoInvalidAssertions(b *responseBuilder) {
	expired := b.assertion.Copy()
	expired.CreateAttr("ID", b.lab.idp.Env.XMLID())
	expire(b, expired)
	setText(atAudience, otherSP)(b)
	insertAfter(b.assertion, expired)
}

func expire(b *responseBuilder, assertion *etree.Element) {
	for _, limited := range assertion.FindElements(".//*[@NotOnOrAfter]") {
		limited.RemoveAttr("NotBefore")
		limited.CreateAttr("NotOnOrAfter", b.now.Add(-beyondSkew).UTC().Format(time.RFC3339))
	}
}
