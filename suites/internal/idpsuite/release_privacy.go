package idpsuite

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// libraryTerms is the entitlement that publishers get for every member of an institution.
const libraryTerms = "urn:mace:dir:entitlement:common-lib-terms"

var (
	// impersonal attributes describe the institution or a large group, so no SP is told too much by them.
	impersonal = []string{
		"o", "schacHomeOrganization", "schacHomeOrganizationType", "eduPersonAffiliation", "eduPersonScopedAffiliation", assuranceName, saml.Describe(loa.Attribute).Short,
		"urn:oid:1.3.6.1.4.1.5923.1.1.1.5", // eduPersonPrimaryAffiliation
	}
	pseudonyms = []string{"pairwise-id", "eduPersonTargetedID"}
	// identifying attributes are the same at every SP.
	identifying = []string{"uid", "mail", "eduPersonPrincipalName", "eduPersonUniqueId", "subject-id"}
)

func privacyChecks() []Check {
	return []Check{
		{
			ID:          "idp.release.no-surplus",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPSurplusRelease,
			Source:      "REFEDS Anonymous Access v2, 1; eduGAIN's release check (advice, second-hand)",
			Requirement: "An SP that asks only by its category gets no personal data beyond the bundle.",
			Hint:        "Release by category, and take personal attributes out of the rules that apply to every SP.",
			Fault:       "idp.ignores-release-policy",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				for _, r := range u.releasesTo(refeds.Categories()...) {
					u.Require(len(r.surplus()) == 0, "%s also got %s: expected only the bundle of %s", r.sp, strings.Join(r.surplus(), ", "), r.category.Title)
				}
			}),
		},
		{
			ID:          "idp.release.no-category",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPSurplusRelease,
			Source:      "eduGAIN's release check (advice, second-hand)",
			Requirement: "An SP that has no category and asks for nothing gets no personal data but a pseudonym.",
			Hint:        "Take personal attributes out of the rules that apply to every SP.",
			Fault:       "idp.ignores-release-policy",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				r := u.releasesTo(refeds.Category{})[0]
				u.Require(len(r.surplus()) == 0, "%s got %s: expected no personal data", r.sp, strings.Join(r.surplus(), ", "))
			}),
		},
		{
			ID:          "idp.release.name-id",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPSurplusRelease,
			Source:      "REFEDS Anonymous Access v2, 1; Pseudonymous Access v2, 1 (advice)",
			Requirement: "The NameID does not name the user to an anonymous or pseudonymous SP, and is not persistent at an anonymous one.",
			Hint:        "Give these SPs the transient NameID that their metadata asks for.",
			Fault:       "idp.always-persistent",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				for _, r := range u.releasesTo(refeds.Anonymous, refeds.Pseudonymous) {
					id := u.subject(r.response)
					switch {
					case id.Format == saml.EmailAddress || u.identifies(id.Value):
						u.Require(false, "the NameID at %s names the user: expected a transient one", r.sp)
					case r.category.URI == refeds.Anonymous.URI:
						u.Require(id.Format != saml.Persistent, "%s got a persistent NameID: expected a transient one", r.sp)
					default:
						u.Held()
					}
				}
			}),
		},
		{
			ID:          "idp.release.pairwise-id-private",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdentifierNotPrivate,
			Source:      "SAML Subject Identifiers, pairwise-id (second-hand)",
			Requirement: "A pairwise-id differs from SP to SP, and shows nothing of the user's other identifiers.",
			Hint:        "Derive it from the user and the SP's entity ID with a secret.",
			Fault:       "idp.shares-persistent",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				holders := map[string]string{}
				for _, r := range u.everyRelease() {
					for _, value := range distinct(r.values("pairwise-id")) {
						unique, _, _ := strings.Cut(value, "@")
						other, shared := holders[strings.ToLower(value)]
						u.Require(!shared, "%s and %s got the same pairwise-id: expected one for each", other, r.sp)
						u.Require(!u.identifies(value) && !u.identifies(unique), "the pairwise-id at %s holds an identifier that is the same at every SP: expected an opaque value", r.sp)
						holders[strings.ToLower(value)] = r.sp
					}
				}
				if len(holders) == 0 {
					u.Skip("no test SP got pairwise-id")
				}
			}),
		},
	}
}

// surplus returns the names of the attributes beyond the bundle that may be personal.
func (r release) surplus() (names []string) {
	for _, attribute := range r.attributes {
		name, texts := definitionOf(attribute).Label(), filledValues(attribute)
		switch {
		case len(texts) == 0 || r.category.Includes(name) || slices.Contains(impersonal, name):
		case slices.Contains(pseudonyms, name) && r.category.URI != refeds.Anonymous.URI:
		case name == "eduPersonEntitlement" && slices.Equal(distinct(texts), []string{libraryTerms}):
		default:
			names = append(names, name)
		}
	}
	return distinct(names)
}

// identifies reports whether a value shows the username, or an identifier that any test SP got.
func (u user) identifies(value string) bool {
	names := []string{u.lab.flags.User}
	for _, r := range append([]release{{attributes: u.attributes(u.lab.control)}}, u.categoryReleases()...) {
		for _, name := range identifying {
			names = append(names, r.values(name)...)
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return name != "" && reveals(value, name) })
}
