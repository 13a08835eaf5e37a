package xacml

import (
	"fmt"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/expr"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// reader compiles elements that the grammar has passed, so it goes by local names alone.
type reader struct {
	file    string
	lines   xmldoc.Lines
	version Version
	// variables are those of the enclosing Policy.
	variables map[string]*definition
	// depth counts the expressions and variables that enclose the one being read.
	depth int
	// budget, if set, is how much more work the document's regular expressions and XPath functions may take to compile.
	budget *int
}

func (r reader) policy(el *etree.Element) (*node, error) {
	n, err := r.identify(el)
	if err != nil {
		return nil, err
	}
	attribute, algorithms := "RuleCombiningAlgId", ruleAlgorithms
	if n.kind == setKind {
		attribute, algorithms = "PolicyCombiningAlgId", policyAlgorithms
	}
	id := uriAttr(el, attribute)
	n.combine = algorithms[id]
	if n.combine == nil {
		return nil, faultAt(el, unknown, fmt.Errorf("%s %s is not supported", attribute, id))
	}
	if r, err = r.withVariables(el.SelectElements("VariableDefinition")); err != nil {
		return nil, err
	}
	n.algorithm, n.plainIndeterminate, n.variables, n.elements = shortName(id), r.version == V2, len(r.variables), ownElements(el)
	if err = r.fill(n, el); err == nil && n.target != nil {
		n.guards = n.target.Guards()
	}
	return n, err
}

// ownElements counts el and all in it but other policies.
func ownElements(el *etree.Element) int {
	count := 1
	for child := range el.ChildElementsSeq() {
		if child.Tag != policyKind && child.Tag != setKind {
			count += ownElements(child)
		}
	}
	return count
}

func (r reader) rule(el *etree.Element) (*node, error) {
	effect, err := readEffect(el, "Effect")
	if err != nil {
		return nil, err
	}
	n := &node{kind: ruleKind, id: xmldoc.Attr(el, "RuleId"), at: r.place(el), effect: effect}
	return n, r.fill(n, el)
}

// fill reads the children of a rule, a policy or a policy set.
func (r reader) fill(n *node, el *etree.Element) error {
	for child := range el.ChildElementsSeq() {
		var member *node
		var directives []directive
		var err error
		switch child.Tag {
		case "Target":
			n.target, err = r.target(child)
		case "Condition":
			n.condition, err = r.condition(child)
		case ruleKind:
			member, err = r.rule(child)
		case policyKind, setKind:
			member, err = r.policy(child)
		case "PolicyIdReference", "PolicySetIdReference":
			member, err = r.reference(child)
		case "Obligations", "ObligationExpressions", "AdviceExpressions":
			directives, err = readEach(child.ChildElements(), r.directive)
		}
		if err != nil {
			return err
		}
		if member != nil {
			n.children = append(n.children, member)
		}
		n.directives = append(n.directives, directives...)
	}
	return nil
}

func readReference(el *etree.Element) (*reference, error) {
	ref := &reference{policyName: policyName{datatype.Collapse(xmldoc.Text(el)), el.Tag == "PolicySetIdReference"}}
	if ref.id == "" {
		return nil, errorAt(el, "<%s> is empty", el.Tag)
	}
	patterns := []*version{&ref.exact, &ref.earliest, &ref.latest}
	for i, name := range []string{"Version", "EarliestVersion", "LatestVersion"} {
		if text, present := xmldoc.LookupAttr(el, "", name); present {
			var ok bool
			if *patterns[i], ok = parseVersion(patternSyntax, text); !ok {
				return nil, errorAt(el, "%s is %q; expected a pattern such as 1.2, 1.* or 1.+", name, text)
			}
		}
	}
	return ref, nil
}

func (r reader) reference(el *etree.Element) (*node, error) {
	ref, err := readReference(el)
	if err != nil {
		return nil, err
	}
	return &node{kind: el.Tag, id: ref.id, at: r.place(el), reference: ref}, nil
}

func (r reader) condition(el *etree.Element) (*expr.Expr, error) {
	condition, err := r.inside(el)
	if err == nil && !condition.IsBoolean() {
		return nil, faultAt(el, invalid, fmt.Errorf("<Condition> yields %s, not boolean", condition.Kind))
	}
	return condition, err
}

// target reads a conjunction of disjunctions of conjunctions of matches, which both versions have.
func (r reader) target(el *etree.Element) (*expr.Expr, error) {
	if len(el.ChildElements()) == 0 {
		return nil, nil
	}
	all := expr.AllOf
	if r.version == V2 {
		all = expr.StrictAllOf
	}
	return joined(all, joined(expr.AnyOf, joined(expr.AllOf, r.match)))(el)
}

type expressionReader = func(*etree.Element) (*expr.Expr, error)

func joined(join func([]*expr.Expr) *expr.Expr, read expressionReader) expressionReader {
	return func(el *etree.Element) (*expr.Expr, error) {
		parts, err := readEach(el.ChildElements(), read)
		return join(parts), err
	}
}

func (r reader) directive(el *etree.Element) (directive, error) {
	isAdvice, idAttribute, effectAttribute := el.Tag == "AdviceExpression", "ObligationId", "FulfillOn"
	if isAdvice {
		idAttribute, effectAttribute = "AdviceId", "AppliesTo"
	}
	effect, err := readEffect(el, effectAttribute)
	if err != nil {
		return directive{}, err
	}
	arguments, err := readEach(el.ChildElements(), r.argument)
	return directive{id: uriAttr(el, idAttribute), on: effect, isAdvice: isAdvice, arguments: arguments}, err
}

// argument passes a literal on as it was written, even one of a type that only the enforcement point knows.
func (r reader) argument(el *etree.Element) (arg argument, err error) {
	arg.Assignment = readAssignmentName(el)
	if r.version == V3 {
		el = el.ChildElements()[0]
		if el.Tag != "AttributeValue" {
			arg.values, err = r.expression(el)
			return arg, err
		}
	}
	arg.Value = readValue(el, DataType(uriAttr(el, "DataType")))
	if arg.Value.Type.Known() || arg.Value.Type == datatype.XPathExpressionID {
		_, err = readLiteral(el)
	}
	return arg, err
}

func readEffect(el *etree.Element, attribute string) (Decision, error) {
	text := xmldoc.Attr(el, attribute)
	if effect, _ := ParseDecision(text); effect == Permit || effect == Deny {
		return effect, nil
	}
	return Indeterminate, errorAt(el, "%s is %q; expected Permit or Deny", attribute, text)
}
