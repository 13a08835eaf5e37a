package metadatasuite

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

const uiTag = "mdui:UIInfo"

var geoURI = regexp.MustCompile(`(?i)^geo:-?\d{1,2}(\.\d+)?,-?\d{1,3}(\.\d+)?(,-?\d+(\.\d+)?)?(;\S+)?$`)

func uiChecks() []Check {
	return []Check{
		{
			ID:          "metadata.ui.placed",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Metadata UI 2.1, 2.2",
			Requirement: "UIInfo is in the Extensions of a role, and DiscoHints in those of an IdP.",
			Hint:        "Move it from the entity's Extensions into the role's.",
			Fault:       "metadata.ui-in-entity",
			Run: surveying("UIInfo or DiscoHints", func(s *survey) {
				each(uiTag, placedIn(roleTags+" md:RoleDescriptor"))(s)
				each("mdui:DiscoHints", placedIn(idpTag))(s)
			}),
		},
		{
			ID:          "metadata.ui.one-per-language",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Metadata UI 2.1",
			Requirement: "A role has each name, description, list of keywords and URL at most once in a language.",
			Hint:        "Correct the xml:lang of the translation, or drop the second.",
			Fault:       "metadata.repeats-display-name",
			Run: surveying("UIInfo with such content", each(uiTag, func(s *survey, info *etree.Element) {
				describe := func(el *etree.Element) string {
					language, _ := xmldoc.LookupAttr(el, xmldoc.NSXML, "lang")
					return fmt.Sprintf("there is a <%s> in the language %q", el.Tag, strings.ToLower(language))
				}
				s.repeats(find(info, "mdui:DisplayName mdui:Description mdui:Keywords mdui:InformationURL mdui:PrivacyStatementURL"), describe, describe)
			})),
		},
		{
			ID:          "metadata.ui.safe-urls",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.MetadataUnsafeURLs,
			Source:      "SAML Metadata UI 2.1, as advice",
			Requirement: "The URLs that a login page shows are http or https URLs, or an image in a data URI.",
			Hint:        "Use https: another scheme is a broken link, or a script in somebody else's page.",
			Fault:       "metadata.script-as-privacy-url",
			Run: surveying("URL in a UIInfo", each("mdui:Logo mdui:InformationURL mdui:PrivacyStatementURL", func(s *survey, el *etree.Element) {
				address, logo := xmldoc.Text(el), el.Tag == "Logo"
				if logo || schema.IsAbsoluteURI(address) {
					s.require(logo && isImageData(address) || isWebURL(address), el, "<%s> is %s: expected an http or https URL", el.Tag, quoted(address))
				}
			})),
		},
		{
			ID:          "metadata.ui.hints",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Metadata UI 2.2",
			Requirement: "Discovery hints are CIDR blocks, domain names and geo URIs.",
			Hint:        "Write 192.0.2.0/24, example.org and geo:47.37,8.54.",
			Fault:       "metadata.malformed-hint",
			Run:         surveying("discovery hint", each("mdui:IPHint mdui:DomainHint mdui:GeolocationHint", hint)),
		},
		{
			ID:          "metadata.ui.name-and-logo",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      "saml2int SDP-MD09",
			Requirement: "Each IdP and SP has a UIInfo with a DisplayName and a Logo.",
			Hint:        "Add them to the role's Extensions: they are what users see at login and in discovery.",
			Fault:       "metadata.no-logo",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD09", "SDP-SP39", "SDP-IDP33"},
			Run:         surveying("SAML 2.0 IdP or SP", eachRole(idpTag+" "+spTag, shows("DisplayName", "Logo"))),
		},
		{
			ID:          "metadata.ui.privacy-statement",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      "saml2int SDP-MD09",
			Requirement: "Each SP has a PrivacyStatementURL.",
			Hint:        "Add it to the UIInfo: IdPs show it when they ask for consent.",
			Fault:       "metadata.no-privacy-statement",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD09", "SDP-SP39"},
			Run:         surveying(anSP, eachRole(spTag, shows("PrivacyStatementURL"))),
		},
		{
			ID:          "metadata.ui.logo-over-tls",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      "saml2int SDP-MD10",
			Requirement: "A logo is an https URL or an image in a data URI.",
			Hint:        "Serve it over https, or embed it.",
			Fault:       "metadata.plain-http-logo",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD10"},
			Run: surveying("logo", each("mdui:Logo", func(s *survey, el *etree.Element) {
				s.require(isImageData(xmldoc.Text(el)) || isHTTPS(xmldoc.Text(el)), el, "the logo is %s: expected an https URL or a data URI of an image", quoted(xmldoc.Text(el)))
			})),
		},
	}
}

// quoted is a value that is cut short only if a finding shows it.
type quoted string

func (q quoted) String() string { return schema.Quote(string(q)) }

func isImageData(address string) bool {
	return hasScheme(address, "data") && strings.HasPrefix(strings.ToLower(address[:min(len(address), 16)]), "data:image/")
}

func shows(names ...string) func(*survey, *etree.Element) {
	return func(s *survey, role *etree.Element) {
		var missing []string
		for _, name := range names {
			// One in the entity's Extensions is misplaced, which is another finding.
			if len(extensions(role, uiTag, "mdui:"+name)) == 0 {
				missing = append(missing, name)
			}
		}
		s.require(len(missing) == 0, role, "<%s> has no %s: expected a UIInfo with %s", role.Tag, strings.Join(missing, " or "), strings.Join(names, " and "))
	}
}

func hint(s *survey, el *etree.Element) {
	text := xmldoc.Text(el)
	switch el.Tag {
	case "IPHint":
		_, err := netip.ParsePrefix(text)
		s.require(err == nil, el, "the IPHint is %q: expected a CIDR block", text)
	case "DomainHint":
		s.require(text != "" && !strings.ContainsAny(text, " \t\n/:@*,"), el, "the DomainHint is %q: expected one domain name", text)
	default:
		s.require(geoURI.MatchString(text), el, "the GeolocationHint is %q: expected geo:LATITUDE,LONGITUDE", text)
	}
}
