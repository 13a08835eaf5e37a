package xacml

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// maxDecisions bounds the individual requests that one request stands for.
const maxDecisions = 1000

var (
	errTooManyDecisions = fmt.Errorf("the request asks for more than %d decisions", maxDecisions)
	errSeveralDecisions = errors.New("the request asks for several decisions, where one is expected")
)

// DecideAll is Decide for a request that may ask for several decisions, as the Multiple Decision Profile lets it.
// They share one limit on work.
func (p *PDP) DecideAll(ctx context.Context, request Request) Results {
	results, _ := p.decideAll(ctx, request, false)
	return results
}

// ExplainAll is DecideAll with a trace of each individual decision, or else of why there were none.
func (p *PDP) ExplainAll(ctx context.Context, request Request) (Results, []Trace) {
	return p.decideAll(ctx, request, true)
}

func (p *PDP) decideAll(ctx context.Context, request Request, explain bool) (results Results, traces []Trace) {
	if request.isIndividual() {
		result, trace, _ := p.decide(ctx, request, explain)
		results, traces = Results{result}, []Trace{trace}
	} else {
		b := batch{total: p.begin(ctx, Request{}), explain: explain, listsPolicies: request.ReturnPolicyIDList}
		var err error
		if results, err = b.decideEach(request); err != nil {
			return Results{Failure(err)}, []Trace{Unevaluated(err)}
		}
		traces = b.traces
	}
	if request.CombinedDecision {
		results = Results{results.combined()}
	}
	return results, traces
}

// batch makes the individual decisions of one request. Its errors are limits, which end the whole request.
type batch struct {
	// total counts the work of them all.
	total                  *evaluation
	explain, listsPolicies bool
	// traces has one for each decision so far.
	traces []Trace
}

func (b *batch) decideEach(request Request) (results Results, err error) {
	combinations, err := b.total.split(request)
	if err != nil {
		return nil, err
	}
	for _, choices := range combinations {
		result, err := b.resultOf(choices)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

func (b *batch) resultOf(choices []choice) (result Result, err error) {
	individual, invalid := join(choices)
	individual.ReturnPolicyIDList = b.listsPolicies
	if err := b.total.Spend(individual.steps()); err != nil {
		return Result{}, err
	}
	switch hierarchy := slices.IndexFunc(choices, func(c choice) bool { return c.members != nil }); {
	case len(b.traces) == maxDecisions:
		err = errTooManyDecisions
	case invalid != nil:
		result, b.traces = Failure(invalid), append(b.traces, Unevaluated(invalid))
	case hierarchy >= 0:
		result, err = b.decideHierarchy(choices, hierarchy)
	default:
		result, err = b.decide(individual)
	}
	result.Attributes, result.ResourceID = individual.included(), individual.resourceID()
	return result, err
}

func (b *batch) decide(individual Request) (Result, error) {
	result, trace, steps := b.total.pdp.decide(b.total.ctx, individual, b.explain)
	b.traces = append(b.traces, trace)
	return result, b.total.Spend(steps)
}

// decideHierarchy gives the one result for the EntireHierarchy that choices[at] stands for.
func (b *batch) decideHierarchy(choices []choice, at int) (Result, error) {
	members, choices := choices[at].members, slices.Clone(choices)
	results := make(Results, len(members))
	for i, member := range members {
		choices[at] = member
		var err error
		if results[i], err = b.resultOf(choices); err != nil {
			return Result{}, err
		}
	}
	return results.ofEntireHierarchy(), nil
}

// split returns, for each individual request, its choice for each category.
func (e *evaluation) split(request Request) (combinations [][]choice, err error) {
	sections, references := request.Sections()
	choices, byID := make([][]choice, len(sections)), map[string][]choice{}
	for i := range sections {
		if choices[i], err = e.choices(&sections[i]); err != nil {
			return nil, err
		}
		byID[sections[i].ID] = choices[i]
	}
	if len(references) == 0 {
		return e.appendProduct(nil, choices)
	}
	for _, ids := range references {
		var chosen [][]choice
		for _, id := range ids {
			if byID[id] == nil {
				byID[id] = []choice{{section: &Section{}, invalid: StatusSyntaxError.Errorf("no category has the identifier %q", id)}}
			}
			chosen = append(chosen, byID[id])
		}
		if combinations, err = e.appendProduct(combinations, chosen); err != nil {
			return nil, err
		}
	}
	return combinations, nil
}

// appendProduct adds every way to take one choice for each category. The last category varies fastest.
func (e *evaluation) appendProduct(combinations, sections [][]choice) ([][]choice, error) {
	var categories [][]choice
	positions := map[Category]int{}
	for _, choices := range sections {
		category := choices[0].section.Category
		if _, seen := positions[category]; !seen {
			positions[category], categories = len(categories), append(categories, nil)
		}
		at := positions[category]
		categories[at] = append(categories[at], choices...)
		if len(categories[at]) > maxDecisions {
			return nil, errTooManyDecisions
		}
	}
	count := 1
	for _, choices := range categories {
		count *= len(choices)
		if len(combinations)+count > maxDecisions {
			return nil, errTooManyDecisions
		}
	}
	if err := e.Spend(count * len(categories) * recordSteps); err != nil {
		return nil, err
	}
	for number := range count {
		combination := make([]choice, len(categories))
		for i, choices := range slices.Backward(categories) {
			combination[i], number = choices[number%len(choices)], number/len(choices)
		}
		combinations = append(combinations, combination)
	}
	return combinations, nil
}

func join(choices []choice) (individual Request, invalid error) {
	for _, c := range choices {
		individual.add(c.apply())
		if invalid == nil {
			invalid = c.invalid
		}
	}
	return individual, invalid
}

// steps is the work of putting an individual request together, and of writing what its result repeats of it.
func (r *Request) steps() int {
	steps := len(r.Attributes)
	for _, a := range r.included() {
		for _, value := range a.Values {
			steps += recordSteps + len(a.Category) + len(a.ID) + len(a.Issuer) + value.size()
		}
	}
	return steps + len(r.resourceID())
}

func (r *Request) resourceID() string {
	if i := slices.IndexFunc(r.Attributes, namesResource); i >= 0 {
		return r.Attributes[i].Values[0].Text
	}
	return ""
}

// combined is the one result for CombinedDecision, which can hold nothing that belongs to an individual request.
func (results Results) combined() Result {
	for _, result := range results {
		switch {
		case result.Decision == Indeterminate:
			return Failure(fmt.Errorf("an individual decision is Indeterminate: %s", result.Message))
		case len(result.Obligations)+len(result.Advice) > 0:
			return Failure(errors.New("a decision with obligations or advice cannot be combined"))
		case result.Decision != results[0].Decision:
			return Failure(fmt.Errorf("the individual decisions differ: %s and %s", results[0].Decision, result.Decision))
		}
	}
	return Result{Decision: results[0].Decision, Status: StatusOK}
}

// ofEntireHierarchy is Permit if every result is, and otherwise Deny.
// It keeps the obligations and advice of the results that have the same decision.
func (results Results) ofEntireHierarchy() Result {
	whole := Result{Decision: Permit, Status: StatusOK}
	if i := slices.IndexFunc(results, func(r Result) bool { return r.Decision != Permit }); i >= 0 {
		whole.Decision = Deny
		whole.Message = fmt.Sprintf("the resource %.200q is %s", results[i].ResourceID, results[i].Decision)
		if results[i].Message != "" {
			whole.Message += ": " + results[i].Message
		}
	}
	if results[0].Policies != nil {
		whole.Policies = []PolicyID{}
	}
	for _, result := range results {
		whole.Policies = append(whole.Policies, result.Policies...)
		if result.Decision == whole.Decision {
			whole.Obligations = append(whole.Obligations, result.Obligations...)
			whole.Advice = append(whole.Advice, result.Advice...)
		}
	}
	whole.Policies, whole.Obligations, whole.Advice = distinct(whole.Policies), distinct(whole.Obligations), distinct(whole.Advice)
	return whole
}

// distinct drops repeats. It compares printed forms, since an Obligation cannot be a map's key.
func distinct[T PolicyID | Obligation](items []T) []T {
	seen := map[string]bool{}
	return slices.DeleteFunc(items, func(item T) bool {
		key := fmt.Sprintf("%#v", item)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
