package xacml

import (
	"fmt"
	"strings"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/xpath"
)

// selectedNodes returns, for each node that a multiple content-selector selects, an expression that selects it alone.
func (e *evaluation) selectedNodes(section *Section, selector Value) ([]string, error) {
	if selector.Type != datatype.XPathExpressionID || Category(selector.XPathCategory) != section.Category || section.Content == nil {
		return nil, StatusSyntaxError.Errorf("a multiple content-selector must be an xpathExpression on the Content of its own category")
	}
	root, err := section.Content.root()
	if err != nil {
		return nil, err
	}
	nodes, err := xpath.Select(e, root, selector.Text, selector.Namespaces)
	switch {
	case err != nil:
		return nil, err
	case len(nodes) == 0:
		return nil, fmt.Errorf("the multiple content-selector %.200q selects no node", selector.Text)
	case len(nodes) > maxDecisions:
		return nil, errTooManyDecisions
	}
	paths := make([]string, len(nodes))
	for i, node := range nodes {
		// The caller's own expression with a position is the plainest, and is right for siblings.
		paths[i] = fmt.Sprintf("%s[%d]", strings.Trim(selector.Text, datatype.Space), i+1)
		if found, _ := xpath.Select(e, root, paths[i], selector.Namespaces); len(found) != 1 || found[0] != node {
			paths[i] = node.Location()
		}
	}
	return paths, e.Halted()
}

// resourceContentPath selects the <ResourceContent> of an individual request of XACML 2.0, whatever prefixes a policy declares.
const resourceContentPath = "/*/*[local-name()='Resource']/*[1]"

// nodesInScope returns, for each node in the scope of a resource-id that is an XPath expression of 2.0, an expression that selects it alone.
func (e *evaluation) nodesInScope(section *Section, id Value, scope string) ([]string, error) {
	if section.Content == nil {
		return nil, StatusSyntaxError.Errorf("a scope with an XPath expression as its resource-id needs a ResourceContent")
	}
	if section.Content.holder == nil {
		return nil, section.Content.unreadable
	}
	request := xpath.NewDocument(Request{Contents: []*Content{section.Content}}.Element(V2)).FirstChild()
	if err := e.Spend(nodeSteps * request.Size()); err != nil {
		return nil, err
	}
	nodes, err := xpath.Select(e, request, id.Text, id.Namespaces)
	switch {
	case err != nil:
		return nil, err
	case len(nodes) == 0:
		return nil, fmt.Errorf("the resource-id %.200q selects no node", id.Text)
	case scope == scopeXPathExpression:
	case len(nodes) > 1:
		return nil, StatusSyntaxError.Errorf("the resource-id %.200q selects %d nodes; the scope %s needs one", id.Text, len(nodes), scope)
	default:
		nodes, err = xpath.Select(e, nodes[0], pathBelow(scope), nil)
	}
	if err != nil {
		return nil, err
	}
	if len(nodes) > maxDecisions {
		return nil, errTooManyDecisions
	}
	return e.pathsInContent(request, nodes)
}

// pathBelow selects a node with the elements and attributes below it. Text is left out, as xpath-node-match leaves it out.
func pathBelow(scope string) string {
	if scope == scopeChildren {
		return ". | * | @*"
	}
	return ". | descendant::* | descendant-or-self::*/@*"
}

func (e *evaluation) pathsInContent(request *xpath.Node, nodes []*xpath.Node) ([]string, error) {
	content, err := xpath.Select(e, request, resourceContentPath, nil)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(nodes))
	for i, node := range nodes {
		below, inside := strings.CutPrefix(node.Location(), content[0].Location()+"/")
		if !inside {
			return nil, StatusSyntaxError.Errorf("the resource-id selects a node that is not inside the ResourceContent")
		}
		paths[i] = resourceContentPath + "/" + below
	}
	return paths, nil
}
