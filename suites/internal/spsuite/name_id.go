package spsuite

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
)

const joinText = "Join all the text of an element; a comment does not end it."

func nameIDChecks() []Check {
	return []Check{
		{
			ID:          "sp.name-id.without-qualifiers",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.2.2",
			Requirement: "A NameID with no qualifiers gives a session.",
			Hint:        "NameQualifier and SPNameQualifier are optional.",
			Fault:       "sp.needs-qualifiers",
			Run:         accepts("a NameID with no qualifiers", all(unset(atNameID, "NameQualifier"), unset(atNameID, "SPNameQualifier"))).run,
		},
		{
			ID:          "sp.name-id.absent",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SDP-SP13",
			Requirement: "An assertion with identifying attributes and no NameID gives a session.",
			Hint:        "Identify users by subject-id or pairwise-id.",
			Fault:       "sp.needs-name-id",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP13"},
			Run:         accepts("an assertion with identifying attributes and no NameID", drop(atNameID)).run,
		},
		{
			ID:          "sp.name-id.transient",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-SSO05",
			Requirement: "A transient NameID gives a session.",
			Hint:        "Take the transient format.",
			Fault:       "sp.refuses-transient",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SSO05"},
			Run:         accepts("a transient NameID", inFormat(saml.Transient, "_")).run,
		},
		{
			ID:          "sp.name-id.opaque-persistent",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-SSO05, IIP-SP12",
			Requirement: "A persistent NameID that looks like base64 gives a session.",
			Hint:        "Treat a persistent NameID as an opaque string.",
			Fault:       "sp.refuses-opaque-name-id",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SSO05", "IIP-SP12"},
			Run:         accepts("a persistent NameID that looks like base64", inFormat(saml.Persistent, "Ab+/=")).run,
		},
		{
			ID:          "sp.name-id.long",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-G02",
			Requirement: "A NameID of 256 characters gives a session.",
			Hint:        "Leave room for 256 characters.",
			Fault:       "sp.refuses-long-name-id",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-G02"},
			Run: accepts("a NameID of 256 characters", func(d *responseBuilder) {
				d.needFreeName()
				if d.subject.Format == saml.EmailAddress {
					d.t.Skip("the SP takes e-mail addresses, which are shorter")
				}
				d.subject.Value = (d.subject.Value + strings.Repeat("-0123456789", 24))[:256]
				d.at(atNameID).SetText(d.subject.Value)
			}).and(func(v *visitor) {
				if v.lab.showsNameID {
					v.wantShown("the NameID", v.sent.subject.Value)
				}
			}).run,
		},
		{
			ID:          "sp.name-id.comment-does-not-truncate",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPTruncatesAtComment,
			Source:      "SAML Core 1.3.1, 5.4.3",
			Requirement: "A comment inside a signed NameID does not make it another user's.",
			Hint:        joinText,
			Fault:       "sp.truncates-at-comment",
			Run: func(t *check.T, lab *Lab) {
				lab.truncation(t, lab.showsNameID, func(d *responseBuilder) []*etree.Element { return []*etree.Element{d.at(atNameID)} })
			},
		},
		{
			ID:          "sp.attribute.comment-does-not-truncate",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPTruncatesAtComment,
			Source:      "SAML Core 1.3.1, 5.4.3",
			Requirement: "A comment inside a signed attribute value does not make it another user's.",
			Hint:        joinText,
			Fault:       "sp.truncates-at-comment",
			Run: func(t *check.T, lab *Lab) {
				// Not the scoped identifiers, which a longer domain puts out of scope.
				shown := slices.DeleteFunc(slices.Clone(lab.shownAttributes), func(name string) bool { return saml.Describe(name).Scoped })
				lab.truncation(t, len(shown) > 0, func(d *responseBuilder) (values []*etree.Element) {
					names := shown[:min(1, len(shown))]
					if len(names) == 0 {
						for _, attribute := range d.attributes {
							names = append(names, attribute.Name)
						}
					}
					for _, name := range names {
						values = append(values, d.attribute(name).SelectElement("AttributeValue"))
					}
					return lists.Distinct(values)
				})
			},
		},
	}
}

func (b *responseBuilder) needFreeName() {
	if b.lab.tested.NameID != "" {
		b.t.Skip("--name-id fixes the NameID")
	}
}

func inFormat(format, ending string) change {
	return func(d *responseBuilder) {
		d.needFreeName()
		if asked := d.asked.format(); asked != "" && asked != format {
			d.t.Skip("the SP asks for the format %s", asked)
		}
		if listed := d.lab.sp.Formats; len(listed) > 0 && !slices.Contains(listed, format) {
			d.t.Skip("the SP's metadata lists other formats")
		}
		all(set(atNameID, "Format", format), setText(atNameID, d.lab.nameID(d.lab.usualUser(), format)+ending))(d)
	}
}

// truncation has the IdP sign a longer name than the user's, with a comment where the user's ends.
func (l *Lab) truncation(t *check.T, shown bool, values func(*responseBuilder) []*etree.Element) {
	const tail = ".other.example"
	var whole string
	longer := func(comment bool) change {
		return func(d *responseBuilder) {
			for _, el := range values(d) {
				whole = xmldoc.Text(el) + tail
				if comment {
					el.CreateComment("")
				}
				el.CreateText(tail)
			}
		}
	}
	l.withControl(t, preferPlain(unchanged), func(base change) bool {
		v := l.newVisitor(t)
		if !v.logIn(base, longer(true)) {
			return l.newVisitor(t).logIn(base)
		}
		control := l.newVisitor(t)
		control.user = v.user
		switch {
		case !control.logIn(base, longer(false)):
			l.stillWorks(t)
			t.Abandon("%q gives no session, but does with a comment before %q: expected the comment to make no difference", whole, tail)
		case !shown || !protected.Contains(control.Page(), whole):
			t.Unknown("the SP took the value, and the protected page does not show whether it read all of it")
		}
		v.wantShown("the value with a comment in it", whole)
		return true
	})
}

func (v *visitor) wantShown(what, value string) {
	v.t.Require(protected.Contains(v.Page(), value), "the protected page shows the control's value, but not %s: expected %q on %s", what, value, v.Page())
}
