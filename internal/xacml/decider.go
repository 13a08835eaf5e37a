package xacml

import (
	"cmp"
	"context"
	"slices"
)

// ruleDecider is a Decider that can also use the PDP's attribute sources, and account for its decisions.
type ruleDecider interface {
	Decider
	// Wanted are the attributes that the PDP is to look up, if the request lacks them.
	Wanted() []Designator
	// Explain returns a step for each rule.
	Explain(context.Context, Request) []*Step
}

// FromDecider makes a Policy, of version 1.0, of one in another language, so that it can be referred to and chosen by its name.
func FromDecider(decider Decider, file string) *Policy {
	root := &node{kind: deciderKind, id: decider.Name(), version: version{"1", "0"}, at: Place{File: file}, decider: decider}
	return &Policy{ID: decider.Name(), root: root}
}

// requestFor returns the request with what the clock and the finder have for a decider.
func (e *evaluation) requestFor(decider Decider) (Request, error) {
	request := e.request
	rules, wants := decider.(ruleDecider)
	if !wants {
		return request, nil
	}
	request.Attributes = slices.Clip(request.Attributes)
	for _, wanted := range rules.Wanted() {
		if slices.ContainsFunc(e.request.Attributes, func(a Attribute) bool { return a.isNamedBy(&wanted) && len(a.Values) > 0 }) {
			continue
		}
		bag, err := e.supply(&e.Context, wanted)
		if err != nil {
			return request, err
		}
		found := Attribute{Category: wanted.Category, ID: wanted.ID}
		for _, value := range bag {
			found.Values = append(found.Values, valueOf(value))
		}
		request.Attributes = append(request.Attributes, found)
	}
	return request, nil
}

func (e *evaluation) deciderApplies(other Decider) (bool, error) {
	request, err := e.requestFor(other)
	if err != nil {
		return false, err
	}
	return other.Applies(e.ctx, request)
}

// deciderSteps returns the rules of a decider that has any.
func (e *evaluation) deciderSteps(other Decider) []*Step {
	rules, explains := other.(ruleDecider)
	request, err := e.requestFor(other)
	if !explains || err != nil {
		return nil
	}
	return rules.Explain(e.ctx, request)
}

// ask has a policy of another language decide. Its Indeterminate may have been either effect.
func (e *evaluation) ask(other Decider) outcome {
	request, err := e.requestFor(other)
	if err != nil {
		return indeterminate(eitherEffect, err)
	}
	result := other.Decide(e.ctx, request)
	e.checkDeadline()
	switch result.Decision {
	case NotApplicable:
		return outcome{decision: NotApplicable}
	case Permit, Deny:
		for _, id := range result.Policies {
			e.noteApplicable(id)
		}
		return outcome{decision: result.Decision, due: &due{slices.Clone(result.Obligations), slices.Clone(result.Advice)}}
	}
	if result.Status == "" || result.Status == StatusOK {
		result.Status = StatusProcessingError
	}
	return indeterminate(eitherEffect, result.Status.Errorf("%s: %s", other.Name(), cmp.Or(result.Message, "no decision")))
}
