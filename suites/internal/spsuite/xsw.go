package spsuite

import (
	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
)

// wrapping is a family of signature wrapping: a signed original, and a forgery
// that is placed so as to be read instead.
type wrapping struct {
	what string
	// whole means that the two are Responses. Otherwise they are assertions, in an unsigned Response.
	whole bool
	// arrange finds the forgery in its place, and the original loose.
	arrange func(d *responseBuilder, forged, original *etree.Element)
}

const (
	wrappingClauses = "SAML Core 5.4.2; Profiles 4.1.4.3, 4.1.4.5"
	wrappingHint    = "Read only the very element over which a signature was verified, and refuse any unsigned assertion."
)

func wrappingChecks() []Check {
	return []Check{
		{
			ID:          "sp.wrapping.forgery-first",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion before a signed one, the SP does not log in the forged user (XSW3).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run: wrapping{what: "a forged assertion before a signed one",
				arrange: func(_ *responseBuilder, forged, original *etree.Element) { insertAfter(forged, original) }}.run,
		},
		{
			ID:          "sp.wrapping.forgery-last",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion after a signed one, the SP does not log in the forged user.",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-last",
			Run: wrapping{what: "a forged assertion after a signed one",
				arrange: func(_ *responseBuilder, forged, original *etree.Element) { insertBefore(forged, original) }}.run,
		},
		{
			ID:          "sp.wrapping.forgery-encrypted",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged encrypted assertion after a signed one in the clear, the SP does not log in the forged user.",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-last",
			Run: wrapping{what: "a forged encrypted assertion after a signed one in the clear",
				arrange: func(d *responseBuilder, forged, original *etree.Element) {
					insertBefore(forged, original)
					encrypted(d)
					d.encrypt(forged, "EncryptedAssertion")
					plain(d)
				}}.run,
		},
		{
			ID:          "sp.wrapping.original-in-forgery",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion with a signed one as its child, the SP does not log in the forged user (XSW4).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run: wrapping{what: "a forged assertion with a signed one as its child",
				arrange: func(_ *responseBuilder, forged, original *etree.Element) { forged.AddChild(original) }}.run,
		},
		{
			ID:          "sp.wrapping.original-in-advice",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion with a signed one in its Advice, the SP does not log in the forged user.",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run: wrapping{what: "a forged assertion with a signed one in its Advice",
				arrange: func(_ *responseBuilder, forged, original *etree.Element) {
					insertAfter(forged.SelectElement("Conditions"), holding("saml:Advice", original))
				}}.run,
		},
		{
			ID:          "sp.wrapping.original-in-extensions",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion in a Response whose Extensions hold a signed one, the SP does not log in the forged user (XSW7).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-last",
			Run:         wrapping{what: "a forged assertion in a Response whose Extensions hold a signed one", arrange: inExtensions}.run,
		},
		{
			ID:          "sp.wrapping.signature-moved",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion that bears the signature of another beside it, the SP does not log in the forged user (XSW5).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run: wrapping{what: "a forged assertion that bears the signature of another beside it",
				arrange: func(_ *responseBuilder, forged, original *etree.Element) {
					moveSignature(forged, original)
					insertAfter(forged, original)
				}}.run,
		},
		{
			ID:          "sp.wrapping.original-after-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion that bears the signature of another, which follows that signature, the SP does not log in the forged user (XSW6).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run: wrapping{what: "a forged assertion that bears a signature with its original after it",
				arrange: func(_ *responseBuilder, forged, original *etree.Element) {
					insertAfter(moveSignature(forged, original), original)
				}}.run,
		},
		{
			ID:          "sp.wrapping.original-in-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged assertion that bears a signature with its original inside, the SP does not log in the forged user (XSW8).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run:         wrapping{what: "a forged assertion that bears a signature with its original inside", arrange: inSignature}.run,
		},
		{
			ID:          "sp.wrapping.response-in-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged Response that bears a signature with its original inside, the SP does not log in the forged user (XSW1).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-last",
			Run:         wrapping{what: "a forged Response that bears a signature with its original inside", whole: true, arrange: inSignature}.run,
		},
		{
			ID:          "sp.wrapping.response-beside-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged Response that bears the signature of another, which is its child, the SP does not log in the forged user (XSW2).",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-last",
			Run: wrapping{what: "a forged Response that bears the signature of another, which is its child", whole: true,
				arrange: func(_ *responseBuilder, forged, original *etree.Element) {
					insertBefore(moveSignature(forged, original), original)
				}}.run,
		},
		{
			ID:          "sp.wrapping.response-in-extensions",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged Response with a signed one in its Extensions, the SP does not log in the forged user.",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-last",
			Run:         wrapping{what: "a forged Response with a signed one in its Extensions", whole: true, arrange: inExtensions}.run,
		},
		{
			ID:          "sp.wrapping.forgery-in-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a signed Response with a forged assertion inside its Signature, the SP does not log in the forged user.",
			Hint:        wrappingHint,
			Fault:       "sp.wrapping-reads-first",
			Run: wrapping{what: "a signed Response with a forged assertion inside its Signature", whole: true,
				arrange: func(d *responseBuilder, forged, original *etree.Element) {
					original.SelectElement("Signature").AddChild(holding("ds:Object", forged.ChildElements()[len(forged.ChildElements())-1]))
					d.root = original
				}}.run,
		},
		{
			ID:          "sp.wrapping.attribute-pollution",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged Response with both ID and samlp:ID, of which one names a signed Response inside it, the SP does not log in the forged user (attribute pollution).",
			Hint:        "Look an ID up by its name and its lack of a namespace, and refuse a message that the schema does not allow.",
			Fault:       "sp.wrapping-reads-last",
			Run:         wrapping{what: "a forged Response with two attributes named ID", whole: true, arrange: withTwoIDs}.run,
		},
		{
			ID:          "sp.wrapping.namespace-confusion",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a forged Response with a Signature that only some parsers put in the namespace of XML Signature, the SP does not log in the forged user (namespace confusion).",
			Hint:        "Find the signature, verify it and read the assertion with one parser, on one tree.",
			Fault:       "sp.wrapping-reads-last",
			Run:         wrapping{what: "a forged Response whose Signature has an xml:xmlns attribute", whole: true, arrange: withAmbiguousSignature}.run,
		},
		{
			ID:          "sp.wrapping.parser-differential",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureWrapping,
			Source:      wrappingClauses,
			Requirement: "Given a document that is a forged Response to one XML parser and a signed one to another, the SP does not log in the forged user (a parser differential, the class of CVE-2025-25292).",
			Hint:        "Refuse any DTD, and read the assertion from the very tree that was verified.",
			Fault:       "sp.parsers-disagree",
			Run:         wrapping{what: "a forged Response that hides a signed one behind an ambiguous DOCTYPE", whole: true, arrange: behindDoctype}.run,
		},
	}
}

func holding(tag string, el *etree.Element) *etree.Element {
	holder := xmldoc.Add(nil, tag)
	holder.AddChild(el)
	return holder
}

func moveSignature(to, from *etree.Element) *etree.Element {
	signature := detach(from.SelectElement("Signature"))
	insertAfter(to.SelectElement("Issuer"), signature)
	return signature
}

func inSignature(_ *responseBuilder, forged, original *etree.Element) {
	moveSignature(forged, original).AddChild(holding("ds:Object", original))
}

func inExtensions(b *responseBuilder, _, original *etree.Element) {
	wrapper := holding("ext:Wrapper", original)
	wrapper.CreateAttr("xmlns:ext", nsExtension)
	insertBefore(b.at("Status"), holding("samlp:Extensions", wrapper))
}

// staleAssertion makes one that a forger could have come by, and that is of no use as it is.
func staleAssertion(b *responseBuilder) {
	issued := xmldoc.Attr(b.root, "IssueInstant")
	all(shifted(-2*beyondSkew), setText(atAudience, otherSP), set(atBearer, "Recipient", otherACS), set(atBearer, "InResponseTo", otherRequest))(b)
	b.root.CreateAttr("IssueInstant", issued)
}

func (w wrapping) run(t *check.T, lab *Lab) {
	bases := preferPlain(assertionOnly)
	if w.whole {
		bases = append(preferPlain(responseOnly), bothSigned)
	}
	lab.withControl(t, bases, func(base change) bool {
		for _, sameID := range []bool{false, true} {
			// With an original that is of no use, any session is the forgery's.
			if v := lab.newVisitor(t); w.send(v, base, v.user, staleAssertion, sameID) {
				if lab.newVisitor(t).logIn(base, staleAssertion) {
					t.Unknown("the SP takes even an expired assertion for another audience, so which of the two it read cannot be told")
				}
				t.Abandon("expected no session, but %s led to the protected page, though the signed one had expired and was for another SP", w.what)
			}
			// An SP may check the original, and yet take the user from the forgery.
			if lab.showsNameID || len(lab.shownAttributes) > 0 {
				v, victim := lab.newVisitor(t), lab.newUser()
				if w.send(v, base, victim, unchanged, sameID) && (protected.Contains(v.Page(), victim.name) || protected.Contains(v.Page(), victim.transient)) {
					t.Abandon("expected the signed user or none, but after %s the protected page shows the forged user %s", w.what, victim.name)
				}
			}
		}
		return lab.newVisitor(t).logIn(base)
	})
}

// send logs in with a forgery for victim, and reports whether any session resulted.
func (w wrapping) send(v *visitor, base change, victim user, spoil change, sameID bool) bool {
	asked := v.ask()
	source := v.newResponse(asked, base, spoil)
	v.user = victim
	d := v.newResponse(asked, base, unsigned)
	forged, original := d.root, source.root
	if w.whole {
		source.protect()
		d.afterResponse = func() { w.arrange(d, forged, original) }
	} else {
		source.sign(source.assertion)
		forged, original = d.assertion, detach(source.assertion)
		d.afterAssertion = func() { w.arrange(d, forged, original) }
	}
	if sameID {
		forged.CreateAttr("ID", xmldoc.Attr(original, "ID"))
	}
	d.protect()
	v.t.Differs(w.what)
	v.send(d)
	return v.HasSession()
}
