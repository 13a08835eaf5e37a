package metadatasuite

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

const (
	uriFormat = "urn:oasis:names:tc:SAML:2.0:attrname-format:uri"

	aCategory          = "REFEDS entity category"
	aCategorySP        = "SP in a REFEDS entity category"
	registrationSource = "REFEDS Anonymous, Pseudonymous and Personalized Access v2, 4; Research and Scholarship v1.3, 4.3 (second-hand)"
	taggingSource      = "REFEDS Anonymous, Pseudonymous and Personalized Access v2, 7, 8"
)

var inREFEDS = []check.Profile{check.REFEDS}

func categoryChecks() []Check {
	return []Check{
		{
			ID:          "metadata.category.uri",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataCategories,
			Source:      "REFEDS Anonymous, Pseudonymous and Personalized Access v2, 2; Research and Scholarship v1.3, 2 (second-hand)",
			Requirement: "A REFEDS category is named by its exact URI.",
			Hint:        "Research and Scholarship has http, and the other three https. None ends in a slash.",
			Fault:       "metadata.misspells-category",
			Profiles:    inREFEDS,
			Run: surveying(aCategory, eachCategoryValue(func(s *survey, value *etree.Element, meant refeds.Category) {
				// A second spelling beside the right one harms nobody.
				s.require(slices.ContainsFunc(value.Parent().ChildElements(), func(el *etree.Element) bool { return xmldoc.Text(el) == meant.URI }),
					value, "the category is %q: expected %s", xmldoc.Text(value), meant.URI)
			})),
		},
		{
			ID:          "metadata.category.name-format",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataCategories,
			Source:      taggingSource,
			Requirement: "The attribute that holds a REFEDS category has the uri name format.",
			Hint:        "Set its NameFormat to " + uriFormat + ".",
			Fault:       "metadata.category-without-format",
			Profiles:    inREFEDS,
			Run: surveying(aCategory, eachCategoryValue(func(s *survey, value *etree.Element, meant refeds.Category) {
				format := document.Attr(value.Parent(), "NameFormat")
				s.require(format == uriFormat, value.Parent(), "the attribute with %s has the NameFormat %q: expected %s", meant.Title, format, uriFormat)
			})),
		},
		{
			ID:          "metadata.category.fits-role",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataCategories,
			Source:      taggingSource,
			Requirement: "An SP is in a REFEDS category, and an IdP supports one.",
			Hint:        "Use " + refeds.CategoryAttribute + " for an SP, and " + refeds.SupportAttribute + " for an IdP.",
			Fault:       "metadata.idp-in-category",
			Profiles:    inREFEDS,
			Run: surveying(aCategory, each(entityTag, func(s *survey, entity *etree.Element) {
				for _, category := range categoriesIn(ownAttribute(entity, refeds.CategoryAttribute)) {
					s.require(len(find(entity, spTag)) > 0, entity, "the entity is in %s, and is no SP: expected it under entity-category-support", category.Title)
				}
				for _, category := range categoriesIn(ownAttribute(entity, refeds.SupportAttribute)) {
					s.require(len(find(entity, idpTag+" md:AttributeAuthorityDescriptor")) > 0, entity, "the entity supports %s, and is no IdP: expected it under entity-category", category.Title)
				}
			})),
		},
		{
			ID:          "metadata.category.sp-description",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      registrationSource,
			Requirement: "An SP in a REFEDS category has a DisplayName and an InformationURL, and a pseudonymous or personalized one a PrivacyStatementURL.",
			Hint:        "Add them to its UIInfo, or take it out of the category.",
			Fault:       "metadata.no-information-url",
			Profiles:    inREFEDS,
			Run: surveying(aCategorySP, eachCategorySP(func(s *survey, role *etree.Element, categories []refeds.Category) {
				shows(requiredUI(categories)...)(s, role)
			})),
		},
		{
			ID:          "metadata.category.sp-english",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      registrationSource,
			Requirement: "An SP in a REFEDS category has those in English too.",
			Hint:        `Add versions with xml:lang="en", for users of other federations.`,
			Fault:       "metadata.information-not-in-english",
			Profiles:    inREFEDS,
			Run: surveying(aCategorySP, eachCategorySP(func(s *survey, role *etree.Element, categories []refeds.Category) {
				for _, name := range requiredUI(categories) {
					versions := extensions(role, uiTag, "mdui:"+name)
					s.require(len(versions) == 0 || slices.ContainsFunc(versions, inEnglish), role, "no %s is in English: expected one", name)
				}
			})),
		},
		{
			ID:          "metadata.category.sp-contact",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      registrationSource,
			Requirement: "An SP in a REFEDS category has a contact, which for Research and Scholarship is a technical one.",
			Hint:        `Add a ContactPerson with contactType="technical".`,
			Fault:       "metadata.no-contacts",
			Profiles:    inREFEDS,
			Run: surveying(aCategorySP, eachCategorySP(func(s *survey, role *etree.Element, categories []refeds.Category) {
				contacts, kind := append(find(role, contactTag), find(role.Parent(), contactTag)...), "contact"
				if includes(categories, refeds.ResearchAndScholarship) {
					contacts = slices.DeleteFunc(contacts, func(el *etree.Element) bool { return xmldoc.Attr(el, "contactType") != "technical" })
					kind = "technical contact"
				}
				s.require(len(contacts) > 0, role, "the SP has no %s: expected one", kind)
			})),
		},
		{
			ID:          "metadata.category.idp-scope",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataScopes,
			Source:      "REFEDS Anonymous, Pseudonymous and Personalized Access v2, 5.1 (advice)",
			Requirement: "An IdP that supports a REFEDS category lists its scopes.",
			Hint:        "Add shibmd:Scope: every bundle has scoped attributes, which SPs drop without it.",
			Fault:       "metadata.no-scope",
			Profiles:    inREFEDS,
			Run: surveying("IdP that supports a "+aCategory, eachRole(idpTag, func(s *survey, role *etree.Element) {
				if categories := categoriesIn(entityAttribute(role.Parent(), refeds.SupportAttribute)); len(categories) > 0 {
					s.require(len(extensions(role, scopeTag)) > 0, role, "the IdP supports %s, and has no Scope: expected at least one", categories[0].Title)
				}
			})),
		},
	}
}

// ownAttribute returns the values of an entity attribute of one entity or group.
func ownAttribute(holder *etree.Element, name string) (values []string) {
	for _, attribute := range findLeading(holder, []string{"md:Extensions", "mdattr:EntityAttributes", "saml:Attribute"}) {
		if document.Attr(attribute, "Name") == name {
			for _, value := range find(attribute, "saml:AttributeValue") {
				values = append(values, xmldoc.Text(value))
			}
		}
	}
	return values
}

// entityAttribute is ownAttribute with the values of the groups around the entity.
func entityAttribute(entity *etree.Element, name string) (values []string) {
	for holder := entity; holder != nil; holder = holder.Parent() {
		values = append(values, ownAttribute(holder, name)...)
	}
	return values
}

func categoriesIn(uris []string) []refeds.Category {
	return slices.DeleteFunc(refeds.Categories(), func(category refeds.Category) bool { return !slices.Contains(uris, category.URI) })
}

func includes(categories []refeds.Category, wanted refeds.Category) bool {
	return slices.ContainsFunc(categories, func(category refeds.Category) bool { return category.URI == wanted.URI })
}

func eachCategorySP(look func(s *survey, role *etree.Element, categories []refeds.Category)) func(*survey) {
	return each(spTag, func(s *survey, role *etree.Element) {
		if categories := categoriesIn(entityAttribute(role.Parent(), refeds.CategoryAttribute)); len(categories) > 0 {
			look(s, role, categories)
		}
	})
}

// eachCategoryValue looks at the values that are a category's URI but for scheme, www, case or a last slash.
func eachCategoryValue(look func(s *survey, value *etree.Element, meant refeds.Category)) func(*survey) {
	return each("mdattr:EntityAttributes", func(s *survey, el *etree.Element) {
		for _, value := range find(el, "saml:Attribute", "saml:AttributeValue") {
			name := document.Attr(value.Parent(), "Name")
			_, segment, _ := strings.Cut(strings.ToLower(xmldoc.Text(value)), "refeds.org/category/")
			if meant, known := refeds.Find(strings.TrimSuffix(segment, "/")); known && (name == refeds.CategoryAttribute || name == refeds.SupportAttribute) {
				look(s, value, meant)
			}
		}
	})
}

func requiredUI(categories []refeds.Category) []string {
	if includes(categories, refeds.Pseudonymous) || includes(categories, refeds.Personalized) {
		return []string{"DisplayName", "InformationURL", "PrivacyStatementURL"}
	}
	return []string{"DisplayName", "InformationURL"}
}

func inEnglish(el *etree.Element) bool {
	tag, _ := xmldoc.LookupAttr(el, xmldoc.NSXML, "lang")
	language, _, _ := strings.Cut(tag, "-")
	return strings.EqualFold(language, "en")
}
