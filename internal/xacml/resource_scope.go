package xacml

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// Hierarchy has the children of each resource that a request with a scope may name. A resource may have several parents.
type Hierarchy map[string][]string

// The values of a scope. Only the Multiple Resource Profile of XACML 2.0 has the last two.
const (
	scopeImmediate       = "Immediate"
	scopeChildren        = "Children"
	scopeDescendants     = "Descendants"
	scopeXPathExpression = "XPath-expression"
	scopeEntireHierarchy = "EntireHierarchy"
)

const contentSelectorID = "urn:oasis:names:tc:xacml:3.0:content-selector"

func isScope(a Attribute) bool {
	return (a.ID == "urn:oasis:names:tc:xacml:1.0:resource:scope" || a.ID == "urn:oasis:names:tc:xacml:2.0:resource:scope") &&
		slices.ContainsFunc(a.Values, func(v Value) bool { return datatype.Collapse(v.Text) != scopeImmediate })
}

func isMultipleSelector(a Attribute) bool {
	return a.ID == "urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector" || a.ID == "urn:oasis:names:tc:xacml:3.0:multiple:content-selector"
}

func asksForSeveral(a Attribute) bool { return isScope(a) || isMultipleSelector(a) }

func namesResource(a Attribute) bool {
	return a.ID == ResourceID && a.Category == Resource && len(a.Values) > 0
}

// choice is one of the things that a section asks about: itself, a resource in its scope, or a node of its Content.
type choice struct {
	section *Section
	// naming, if set, takes the place of the attribute that asked for several.
	naming *Attribute
	// members are the resources of an EntireHierarchy, which share one result.
	members []choice
	// invalid is why the section names nothing.
	invalid error
}

func (c choice) apply() Section {
	section := *c.section
	if c.naming != nil {
		replaced := func(a Attribute) bool { return asksForSeveral(a) || a.ID == c.naming.ID }
		section.Attributes = append(slices.DeleteFunc(slices.Clone(section.Attributes), replaced), *c.naming)
	}
	return section
}

// choices returns at least one. Its error is a limit, which ends the whole request.
func (e *evaluation) choices(section *Section) ([]choice, error) {
	asking := slices.DeleteFunc(slices.Clone(section.Attributes), func(a Attribute) bool { return !asksForSeveral(a) })
	var template Attribute
	var scope string
	var texts []string
	var err error
	switch {
	case len(asking) == 0:
		return []choice{{section: section}}, nil
	case len(asking) > 1 || len(asking[0].Values) != 1:
		err = StatusSyntaxError.Errorf("the category %s may have only one scope or multiple content-selector, with one value", section.Category)
	case isScope(asking[0]):
		scope = datatype.Collapse(asking[0].Values[0].Text)
		template, texts, err = e.resourcesInScope(section, scope)
	default:
		template = asking[0]
		template.ID = contentSelectorID
		texts, err = e.selectedNodes(section, template.Values[0])
	}
	if errors.Is(err, errTooManyDecisions) {
		return nil, err
	} else if err != nil {
		return []choice{{section: section, invalid: err}}, e.Halted()
	}
	choices := make([]choice, len(texts))
	for i, text := range texts {
		naming := template
		naming.Values = slices.Clone(template.Values)
		naming.Values[0].Text = text
		choices[i] = choice{section: section, naming: &naming}
	}
	if scope == scopeEntireHierarchy {
		choices = []choice{{section: section, naming: &template, members: choices}}
	}
	return choices, e.Spend(recordSteps * len(texts))
}

// resourcesInScope returns the attribute that names the resource, and the value that it has for each resource in the scope.
func (e *evaluation) resourcesInScope(section *Section, scope string) (named Attribute, resources []string, err error) {
	known := []string{scopeImmediate, scopeChildren, scopeDescendants, scopeXPathExpression, scopeEntireHierarchy}
	at := slices.IndexFunc(section.Attributes, namesResource)
	switch {
	case !slices.Contains(known, scope):
		return named, nil, fmt.Errorf("the scope %.100q is not supported; expected one of %s", scope, strings.Join(known, ", "))
	case at < 0 || len(section.Attributes[at].Values) > 1 || slices.ContainsFunc(section.Attributes[at+1:], namesResource):
		return named, nil, StatusSyntaxError.Errorf("a scope needs one resource-id beside it")
	}
	named = section.Attributes[at]
	switch id := named.Values[0]; {
	case id.Type == datatype.XPathExpression2ID:
		resources, err = e.nodesInScope(section, id, scope)
	case scope == scopeXPathExpression:
		err = StatusSyntaxError.Errorf("the scope %s needs a resource-id of the type %s; XACML 3.0 has the multiple content-selector instead",
			scope, datatype.XPathExpression2ID)
	default:
		resources, err = e.pdp.hierarchy.inScope(datatype.Collapse(id.Text), scope)
	}
	return named, resources, err
}

// inScope returns top and the resources below it, level by level.
func (h Hierarchy) inScope(top, scope string) ([]string, error) {
	if _, known := h[top]; !known {
		return nil, fmt.Errorf("the request has a scope, and the PDP knows no hierarchy with the resource %.200q", top)
	}
	resources, seen := []string{top}, map[string]bool{top: true}
	for i := 0; i < len(resources) && (i == 0 || scope != scopeChildren); i++ {
		for _, child := range h[resources[i]] {
			if !seen[child] {
				resources, seen[child] = append(resources, child), true
			}
		}
		if len(resources) > maxDecisions {
			return nil, errTooManyDecisions
		}
	}
	return resources, nil
}
