package scenario

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/refeds"
)

// Release is one rule of an IdP's attribute release policy.
type Release struct {
	At textfile.Position
	// To holds parties or entity IDs, and Entities the entity IDs of both.
	To         []Text     `yaml:"to"`
	Attributes []string   `yaml:"attributes"`
	Values     Attributes `yaml:"values"`
	Requested  bool       `yaml:"requested"`
	// Category is the name of a REFEDS entity category, or the URI of any.
	Category Text `yaml:"category"`
	Entities []string
}

func (s *Scenario) resolveRelease(policy *[]Release) error {
	if policy == nil {
		return nil
	}
	for i := range *policy {
		rule := &(*policy)[i]
		_, hasBundle := refeds.Find(rule.Category.Value)
		if category := rule.Category; category.Value != "" && !hasBundle && !strings.Contains(category.Value, ":") {
			return category.At.Errorf("the category is %q: expected research-and-scholarship, anonymous, pseudonymous, personalized or a URI", category.Value)
		}
		if !hasBundle && !rule.Requested && len(rule.Attributes)+len(rule.Values) == 0 {
			return rule.At.Errorf("this rule releases nothing: expected attributes, values or requested: true, or a REFEDS category")
		}
		if rule.To != nil && len(rule.To) == 0 {
			return rule.At.Errorf("to is empty: expected an SP, or no such key for a rule that is for all")
		}
		for _, entry := range rule.Values {
			if len(entry.Value) == 0 || slices.ContainsFunc(rule.Attributes, func(name string) bool { return sameAttribute(name, entry.Key) }) {
				return entry.At.Errorf("%s is among the values: expected at least one value, and the name not under attributes too", entry.Key)
			}
		}
		rule.Entities = nil // generated parties share their rules
		for _, to := range rule.To {
			id, err := s.recipient(to)
			if err != nil {
				return err
			}
			rule.Entities = append(rule.Entities, id)
		}
	}
	return nil
}

func sameAttribute(a, b string) bool {
	return strings.EqualFold(saml.Describe(a).URI, saml.Describe(b).URI)
}

// recipient returns the entity ID under which a party asks for logins. No party's name has a colon.
func (s *Scenario) recipient(to Text) (string, error) {
	if strings.Contains(to.Value, ":") {
		return to.Value, nil
	}
	party, err := s.findParty(to.Value, to.At, RoleSP, RoleGate, RoleProxy, RoleLinking)
	switch {
	case err != nil:
		return "", err
	case party.External != "":
		return "", to.At.Errorf("real software stands in for %s: expected its entity ID here", party.Name)
	case party.Proxy != nil:
		return party.Proxy.SPEntityID.Value, nil
	}
	return party.Entity.ID.Value, nil
}
