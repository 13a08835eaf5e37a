package service

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/mocks"
)

// Rule lets in users who have each of its attributes, with one of the values listed or, if none is, with any.
// The name NameID stands for the subject.
type Rule struct {
	// Name says why those users get in.
	Name       string
	Attributes []mocks.Attribute
}

// Section is a paragraph for users who have the attributes of When, as in a Rule. The rest see Otherwise.
type Section struct {
	When            []mocks.Attribute
	Text, Otherwise string
}

func (held session) has(wanted []mocks.Attribute) bool {
	return !slices.ContainsFunc(wanted, func(attribute mocks.Attribute) bool {
		values := held.attributes.Find(attribute.Name).Strings()
		if attribute.Name == "NameID" {
			values = []string{held.subject.Value}
		}
		return !slices.ContainsFunc(values, func(value string) bool {
			return value != "" && (len(attribute.Values) == 0 || slices.Contains(attribute.Values, value))
		})
	})
}

func (r Rule) describe() string {
	var needs []string
	for _, attribute := range r.Attributes {
		needs = append(needs, strings.TrimSpace(attribute.Name+" "+strings.Join(attribute.Values, " or ")))
	}
	return cmp.Or(r.Name, strings.Join(needs, " and "))
}

// allowed returns the first rule that a session meets. With no rules, any login will do.
func (s *Service) allowed(held session) (reason string, refused *refusal) {
	var tried []string
	for _, rule := range s.config.Allow {
		if held.has(rule.Attributes) {
			return rule.describe(), nil
		}
		tried = append(tried, rule.describe())
	}
	if len(tried) == 0 || !s.party.Faults.Holds(fault.SiteRules) {
		return "any login", nil
	}
	return "", &refusal{reason: "Your account meets none of this site's rules: " + strings.Join(tried, "; ") + "."}
}

func (s *Service) paragraphs(held session) (texts []string) {
	for _, section := range s.config.Content.Sections {
		if text := section.Otherwise; held.has(section.When) {
			texts = append(texts, section.Text)
		} else if text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}
