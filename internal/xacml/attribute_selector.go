package xacml

import (
	"errors"
	"fmt"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/expr"
	"github.com/fedrig/fedrig/internal/xacml/xpath"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// selector is an <AttributeSelector>. A path that cannot be read is an error only
// when it is evaluated, as the conformance case IIIF005 requires.
type selector struct {
	category      Category
	path          string
	namespaces    map[string]string
	dataType      DataType
	mustBePresent bool
	// contextID, if set, names the attribute that selects the context node.
	contextID string
}

func (r reader) selector(el *etree.Element) (*expr.Expr, error) {
	s := &selector{category: readCategory(el), path: xmldoc.Attr(el, "Path"), contextID: uriAttr(el, "ContextSelectorId")}
	if r.version == V2 {
		s.category, s.path = expr.WholeRequest, xmldoc.Attr(el, "RequestContextPath")
	}
	s.namespaces = namespacesOf(el, s.path)
	var err error
	if s.dataType, err = readDataType(el); err != nil {
		return nil, err
	}
	if s.dataType == datatype.XPathExpressionID {
		return nil, errorAt(el, "<%s> cannot give an xpathExpression", el.Tag)
	}
	s.mustBePresent, err = flag(el, "MustBePresent")
	return expr.Select(s.path, s.dataType, s.values), err
}

func (s *selector) values(c *expr.Context, source expr.Source) ([]datatype.Value, error) {
	nodes, err := s.nodes(c, source)
	switch {
	case errors.Is(err, xpath.ErrNotNodes):
		return nil, StatusSyntaxError.Errorf("%w", err)
	case err != nil:
		return nil, err
	case len(nodes) == 0 && s.mustBePresent:
		return nil, StatusMissingAttribute.Errorf("the request has no node at %.200q", s.path)
	}
	bag := make([]datatype.Value, len(nodes))
	for i, node := range nodes {
		if s.category == expr.WholeRequest && node.IsContainer() {
			return nil, StatusSyntaxError.Errorf("%.200q selects an element, which XACML 2.0 forbids: end it in /text()", s.path)
		}
		text := node.Text()
		if err := c.Spend(node.Size() + len(text)); err != nil {
			return nil, err
		}
		if bag[i], err = datatype.Parse(s.dataType, text); err != nil {
			return nil, StatusProcessingError.Errorf("at %.200q: %w", s.path, err)
		}
	}
	return bag, nil
}

func (s *selector) nodes(c *expr.Context, source expr.Source) ([]*xpath.Node, error) {
	context, err := source.ContextNode(c, s.category)
	if context != nil && s.contextID != "" {
		context, err = s.chosenContext(c, source)
	}
	if context == nil || err != nil {
		return nil, err
	}
	return xpath.Select(c, context, s.path, s.namespaces)
}

// chosenContext returns nil if the request lacks the attribute.
func (s *selector) chosenContext(c *expr.Context, source expr.Source) (*xpath.Node, error) {
	wanted := Designator{Category: s.category, ID: s.contextID, Type: datatype.XPathExpressionID}
	bag, err := source.Bag(c, &wanted)
	switch {
	case err == nil && len(bag) == 0 && s.mustBePresent:
		return nil, (*expr.MissingError)(&wanted)
	case err != nil || len(bag) == 0:
		return nil, err
	}
	expression := bag[0].(datatype.XPathExpression)
	if len(bag) > 1 || Category(expression.Category) != s.category {
		return nil, StatusSyntaxError.Errorf("the attribute %s must have one value, with the XPathCategory %s", s.contextID, s.category)
	}
	nodes, err := c.Nodes(expression)
	if err != nil {
		return nil, fmt.Errorf("attribute %s: %w", s.contextID, err)
	}
	if len(nodes) != 1 {
		return nil, StatusSyntaxError.Errorf("the attribute %s selects %d nodes; expected one", s.contextID, len(nodes))
	}
	return nodes[0], nil
}

// namespacesOf returns the declarations at el of the prefixes that an expression uses.
func namespacesOf(el *etree.Element, expression string) (namespaces map[string]string) {
	for _, prefix := range xpath.Prefixes(expression) {
		if uri := xmldoc.Namespace(el, prefix); uri != "" && prefix != "xml" {
			if namespaces == nil {
				namespaces = map[string]string{}
			}
			namespaces[prefix] = uri
		}
	}
	return namespaces
}

// namespacesAround returns all declarations at el and at its arguments, for expressions that may come from anywhere.
func namespacesAround(el *etree.Element) map[string]string {
	namespaces, declaring := map[string]string{}, el.ChildElements()
	for ; el != nil; el = el.Parent() {
		declaring = append(declaring, el)
	}
	for _, el := range declaring {
		for _, attr := range el.Attr {
			if prefix, declares := xmldoc.Declared(attr); declares && prefix != "" && namespaces[prefix] == "" {
				namespaces[prefix] = attr.Value
			}
		}
	}
	return namespaces
}
