// Package cedar decides XACML requests by policies written in Cedar.
package cedar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cedar-policy/cedar-go"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/samlxacml"
)

// policySet is one file. What Cedar calls a policy has the place of a rule in XACML.
type policySet struct {
	name   string
	rules  rules
	wanted []xacml.Designator
}

// rules keep the order of the file, so that reasons do.
type rules []*cedar.Policy

// All gives each its position as its identifier.
func (r rules) All() iter.Seq2[cedar.PolicyID, *cedar.Policy] {
	return func(yield func(cedar.PolicyID, *cedar.Policy) bool) {
		for i, rule := range r {
			if !yield(cedar.PolicyID(strconv.Itoa(i)), rule) {
				return
			}
		}
	}
}

// ReadPolicy compiles a file, whose base name becomes the policy's identifier. Its error is a *xacml.PolicyError.
func ReadPolicy(file string, data []byte) (*xacml.Policy, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, policyError(file, err)
	}
	list, err := cedar.NewPolicyListFromBytes(file, text)
	if err == nil && len(list) == 0 {
		err = errors.New("the file holds no permit or forbid")
	}
	if err != nil {
		return nil, policyError(file, err)
	}
	return xacml.FromDecider(&policySet{name: filepath.Base(file), rules: rules(list), wanted: attributesOf(list)}, file), nil
}

// policyError takes the line from the parser's message, which is the only place that has it.
func policyError(file string, err error) error {
	at, message := xacml.Place{File: file, Line: 1}, strings.TrimPrefix(err.Error(), "parser error: ")
	if encoding, is := errors.AsType[*textfile.EncodingError](err); is {
		at.Line = encoding.Line
	} else if found := regexp.MustCompile(`^(?:parse error at )?<input>:(\d+):(\d+):? `).FindStringSubmatch(message); found != nil {
		at.Line, _ = strconv.Atoi(found[1])
		message = "at column " + found[2] + ", " + message[len(found[0]):]
	}
	return &xacml.PolicyError{At: at, Cause: xacml.StatusSyntaxError.Errorf("%s", message)}
}

func (p *policySet) Name() string { return p.name }

func (p *policySet) Wanted() []xacml.Designator { return p.wanted }

func (p *policySet) Applies(ctx context.Context, request xacml.Request) (bool, error) {
	result := p.Decide(ctx, request)
	if result.Decision == xacml.Indeterminate {
		return false, fmt.Errorf("%s: %s", p.name, result.Message)
	}
	return result.Decision != xacml.NotApplicable, nil
}

// Decide gives NotApplicable for Cedar's denial by default, so that other policies get their say.
func (p *policySet) Decide(_ context.Context, request xacml.Request) xacml.Result {
	query, err := translate(request)
	if err != nil {
		return xacml.Failure(err)
	}
	decision, diagnostic := query.authorize(p.rules)
	if len(diagnostic.Reasons) == 0 && len(diagnostic.Errors) > 0 {
		first := diagnostic.Errors[0]
		return xacml.Failure(fmt.Errorf("line %d: %s", first.Position.Line, first.Message))
	}
	result := xacml.Result{Decision: xacml.NotApplicable, Status: xacml.StatusOK}
	for _, reason := range diagnostic.Reasons {
		position, _ := strconv.Atoi(string(reason.PolicyID))
		result.Decision = effectOf(decision == cedar.Allow)
		addDirectives(&result, p.rules[position].Annotations())
	}
	if request.ReturnPolicyIDList && result.Decision != xacml.NotApplicable {
		result.Policies = []xacml.PolicyID{{ID: p.name, Version: "1.0"}}
	}
	return result
}

func effectOf(permits bool) xacml.Decision {
	if permits {
		return xacml.Permit
	}
	return xacml.Deny
}

func addDirectives(result *xacml.Result, annotations cedar.Annotations) {
	if reason := string(annotations["reason"]); reason != "" {
		sentence := xacml.Assignment{ID: "urn:fedrig:attribute:reason", Value: xacml.Value{Type: xacml.String, Text: reason}}
		result.Advice = append(result.Advice, xacml.Advice{ID: samlxacml.ReasonAdvice, Assignments: []xacml.Assignment{sentence}})
	}
	for id := range strings.FieldsSeq(string(annotations["obligation"])) {
		if !slices.ContainsFunc(result.Obligations, func(o xacml.Obligation) bool { return o.ID == id }) {
			result.Obligations = append(result.Obligations, xacml.Obligation{ID: id})
		}
	}
}

// nameOf falls back on the name that Cedar's own tools give.
func nameOf(rule *cedar.Policy, position int) string {
	return cmp.Or(string(rule.Annotations()["id"]), fmt.Sprint("policy", position))
}
