package cedar

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/types"
	"github.com/cedar-policy/cedar-go/x/exp/ast"

	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// single is the record of the attributes that have one value, since Cedar can order and match nothing inside a set.
const single = "single"

// query is a request in Cedar's terms.
type query struct {
	request  cedar.Request
	entities cedar.EntityMap
}

func (q query) authorize(r rules) (cedar.Decision, cedar.Diagnostic) {
	return cedar.Authorize(r, q.entities, q.request)
}

func translate(request xacml.Request) (q query, err error) {
	q.entities = cedar.EntityMap{}
	for _, entity := range []struct {
		uid      *cedar.EntityUID
		kind     cedar.EntityType
		category xacml.Category
		id       string
	}{
		{&q.request.Principal, "User", xacml.AccessSubject, xacml.SubjectID},
		{&q.request.Action, "Action", xacml.Action, xacml.ActionID},
		{&q.request.Resource, "Resource", xacml.Resource, xacml.ResourceID},
	} {
		bags := bagsOf(request, entity.category)
		name, names := "", bags[entity.id]
		if len(names) > 1 {
			return q, fmt.Errorf("the request has %d values of %s, and a Cedar entity has one identifier", len(names), entity.id)
		} else if len(names) == 1 {
			name = textOf(names[0])
		}
		*entity.uid = cedar.NewEntityUID(entity.kind, cedar.String(name))
		q.entities[*entity.uid] = cedar.Entity{UID: *entity.uid, Attributes: recordOf(bags)}
	}
	q.request.Context = recordOf(bagsOf(request, xacml.Environment))
	return q, nil
}

func bagsOf(request xacml.Request, category xacml.Category) map[string][]xacml.Value {
	bags := map[string][]xacml.Value{}
	for _, attribute := range request.Attributes {
		if attribute.Category == category && len(attribute.Values) > 0 {
			bags[attribute.ID] = append(bags[attribute.ID], attribute.Values...)
		}
	}
	return bags
}

func recordOf(bags map[string][]xacml.Value) cedar.Record {
	sets, singles := cedar.RecordMap{}, cedar.RecordMap{}
	for id, bag := range bags {
		values := make([]cedar.Value, len(bag))
		for i, value := range bag {
			values[i] = valueOf(value)
		}
		sets[cedar.String(id)] = cedar.NewSet(values...)
		if len(values) == 1 {
			singles[cedar.String(id)] = values[0]
		}
	}
	sets[single] = cedar.NewRecord(singles)
	return cedar.NewRecord(sets)
}

func textOf(value xacml.Value) string {
	if value.Type == xacml.String {
		return value.Text
	}
	return datatype.Collapse(value.Text)
}

// valueOf gives a string for whatever Cedar has no type for, or cannot hold exactly.
func valueOf(value xacml.Value) cedar.Value {
	text := textOf(value)
	switch parsed, _ := datatype.Parse(value.Type, text); parsed := parsed.(type) {
	case datatype.Boolean:
		return cedar.Boolean(parsed)
	case datatype.Integer:
		return cedar.Long(parsed)
	case datatype.Double:
		digits := strconv.FormatFloat(float64(parsed), 'f', -1, 64)
		if !strings.Contains(digits, ".") {
			digits += ".0"
		}
		if decimal, err := types.ParseDecimal(digits); err == nil {
			return decimal
		}
	case datatype.DateTime:
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
			if instant, err := time.Parse(layout, text); err == nil {
				return cedar.NewDatetime(instant)
			}
		}
	case datatype.IPAddress:
		if address, err := types.ParseIPAddr(strings.Trim(text, "[]")); err == nil {
			return address
		}
	}
	return cedar.String(text)
}

const currentDateTime = "urn:oasis:names:tc:xacml:1.0:environment:current-dateTime"

// attributesOf lists the attributes that the rules name, as strings but for the clock's.
func attributesOf(list cedar.PolicyList) (named []xacml.Designator) {
	seen := map[xacml.Designator]bool{}
	visit := func(node ast.IsNode) bool {
		access := accessOf(node)
		d := xacml.Designator{Category: categoryOf(access.Arg), ID: string(access.Value), Type: xacml.String}
		if d.ID == currentDateTime {
			d.Type = xacml.DateTime
		}
		if d.Category != "" && d.ID != single && !seen[d] {
			seen[d], named = true, append(named, d)
		}
		return true
	}
	for _, rule := range list {
		for _, condition := range rule.AST().Conditions {
			ast.Inspect(ast.NewNode(condition.Body), visit)
		}
	}
	return named
}

func accessOf(node ast.IsNode) ast.StrOpNode {
	switch node := node.(type) {
	case ast.NodeTypeAccess:
		return node.StrOpNode
	case ast.NodeTypeHas:
		return node.StrOpNode
	}
	return ast.StrOpNode{}
}

// categoryOf returns "" unless node is a variable, or its record of single values.
func categoryOf(node ast.IsNode) xacml.Category {
	if access := accessOf(node); access.Value == single {
		node = access.Arg
	}
	variable, _ := node.(ast.NodeTypeVariable)
	return map[cedar.String]xacml.Category{
		"principal": xacml.AccessSubject, "action": xacml.Action, "resource": xacml.Resource, "context": xacml.Environment,
	}[variable.Name]
}
