package idpsuite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const bundleHint = "Release the bundle to every SP of the category, under urn:oid or urn:oasis names in the uri format. The test account needs a value for each attribute."

var inREFEDS = []check.Profile{check.REFEDS}

func categoryChecks() []Check {
	return []Check{
		{
			ID:          "idp.category.research-and-scholarship",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPBundleIncomplete,
			Source:      "REFEDS Research and Scholarship v1.3, 7 (second-hand)",
			Requirement: "An IdP that declares support for Research and Scholarship releases eduPersonPrincipalName, mail, and displayName or both givenName and sn.",
			Hint:        bundleHint,
			Fault:       "idp.withholds-mail",
			Profiles:    inREFEDS,
			Run:         releasesBundle(refeds.ResearchAndScholarship),
		},
		{
			ID:          "idp.category.anonymous",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPBundleIncomplete,
			Source:      "REFEDS Anonymous Access v2, 5.1, 8",
			Requirement: "An IdP that declares support for Anonymous Access releases schacHomeOrganization and eduPersonScopedAffiliation.",
			Hint:        bundleHint,
			Fault:       "idp.saml1-attribute-names",
			Profiles:    inREFEDS,
			Run:         releasesBundle(refeds.Anonymous),
		},
		{
			ID:          "idp.category.pseudonymous",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPBundleIncomplete,
			Source:      "REFEDS Pseudonymous Access v2, 5.1, 8",
			Requirement: "An IdP that declares support for Pseudonymous Access also releases pairwise-id, and eduPersonAssurance with the framework's own value.",
			Hint:        bundleHint,
			Fault:       "idp.ignores-identifier-need",
			Profiles:    inREFEDS,
			Run:         releasesBundle(refeds.Pseudonymous),
		},
		{
			ID:          "idp.category.personalized",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPBundleIncomplete,
			Source:      "REFEDS Personalized Access v2, 5.1, 8",
			Requirement: "An IdP that declares support for Personalized Access releases the organisation, subject-id, all three names, mail, affiliation and assurance.",
			Hint:        bundleHint,
			Fault:       "idp.withholds-mail",
			Profiles:    inREFEDS,
			Run:         releasesBundle(refeds.Personalized),
		},
		{
			ID:          "idp.category.any-bundle",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPBundleIncomplete,
			Source:      "eduGAIN's release check (advice, second-hand)",
			Requirement: "The SP of at least one category gets its whole bundle.",
			Hint:        "Release by entity category, so that your users can reach services that nobody has set up by hand.",
			Fault:       "idp.saml1-attribute-names",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				releases := u.releasesTo(refeds.Categories()...)
				whole := slices.ContainsFunc(releases, func(r release) bool { return len(r.shortfall()) == 0 })
				for _, r := range releases {
					u.Require(whole, "%s got %s", r.sp, strings.Join(r.shortfall(), "; "))
				}
			}),
		},
		{
			ID:          "idp.category.support-declared",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataCategories,
			Source:      "SWAMID's release check (advice)",
			Requirement: "An IdP that releases a category's bundle declares support for it.",
			Hint:        "Add the category to the entity attribute " + refeds.SupportAttribute + ". If your federation adds it, check with the metadata that it publishes.",
			Fault:       "idp.declares-no-category",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				whole := slices.DeleteFunc(u.releasesTo(refeds.Categories()...), func(r release) bool { return len(r.shortfall()) > 0 })
				if len(whole) == 0 {
					u.Skip("no test SP got the whole bundle of its category")
				}
				for _, r := range whole {
					u.Require(u.lab.supports(r.category), "%s got its bundle, and the metadata does not declare it: expected support for %s", r.sp, r.category.URI)
				}
			}),
		},
	}
}

func (l *Lab) supports(category refeds.Category) bool {
	return refeds.Tagged(l.entityAttributes, refeds.SupportAttribute, category.URI)
}

// releasesBundle holds only an IdP that declares support to the bundle. Of any other it says what is missing.
func releasesBundle(category refeds.Category) func(*check.T, *Lab) {
	return asNewUser(func(u user) {
		r := u.releasesTo(category)[0]
		shortfall := strings.Join(r.shortfall(), "; ")
		if shortfall != "" && !u.lab.supports(category) {
			u.Skip("the IdP does not declare support for %s, and %s got %s", category.Title, r.sp, shortfall)
		}
		u.Require(shortfall == "", "%s got %s: expected the bundle of %s, for which the metadata declares support", r.sp, shortfall, category.Title)
	})
}

// shortfall says how the release falls short of its category's bundle.
func (r release) shortfall() (problems []string) {
	for _, name := range r.category.Missing(r.hasByURI) {
		switch sent := r.named(name); {
		case len(r.values(name)) > 0:
			problems = append(problems, fmt.Sprintf("%s only under the name %q in the format %q", name, xmldoc.Attr(sent[0], "Name"), short(xmldoc.Attr(sent[0], "NameFormat"))))
		case len(sent) > 0:
			problems = append(problems, name+" with no value")
		default:
			problems = append(problems, "no "+name)
		}
	}
	if r.category.Includes(assuranceName) && r.hasByURI(assuranceName) && !slices.Contains(r.values(assuranceName), refeds.Assurance) {
		problems = append(problems, assuranceName+" without "+refeds.Assurance)
	}
	return problems
}

func (r release) hasByURI(name string) bool {
	return slices.ContainsFunc(r.named(name), func(attribute *etree.Element) bool {
		return xmldoc.Attr(attribute, "Name") == definitionOf(attribute).URI && xmldoc.Attr(attribute, "NameFormat") == uriFormat && len(filledValues(attribute)) > 0
	})
}
