package pdp

import (
	"context"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/samlxacml"
)

func (s *Server) answerWithPolicies(ctx context.Context, query samlxacml.Query) *etree.Element {
	ctx, cancel := context.WithTimeout(ctx, ambient.BackChannelTimeout)
	defer cancel()
	e := s.engineOf(query.Issuer)
	policies, err := e.retrieve(context.WithValue(ctx, lookupKey{}, &lookup{directory: s.config.Directory}), *query.ForPolicies)
	if err != nil {
		return s.refuseQuery(query, *samlxacml.Refusal("", "%v", err))
	}
	return query.AnswerWithPolicies(s.config.Env, s.config.EntityID, policies, e.settings.Repository.Referenced(policies))
}

// retrieve returns each policy once: the roots in their order, and then those that were named.
func (e engine) retrieve(ctx context.Context, query samlxacml.PolicyQuery) ([]*xacml.Policy, error) {
	requests := make([]xacml.Request, len(query.Requests))
	for i, el := range query.Requests {
		var err error
		if requests[i], err = xacml.ReadRequest(el); err != nil {
			return nil, err
		}
	}
	targets := make([]xacml.Target, len(query.Targets))
	for i, el := range query.Targets {
		var err error
		if targets[i], err = xacml.ReadTarget(el); err != nil {
			return nil, err
		}
	}
	policies, err := e.Applicable(ctx, requests, targets)
	if err != nil {
		return nil, err
	}
	for _, reference := range query.References {
		policy, err := e.settings.Repository.Named(reference)
		if err != nil {
			return nil, err
		}
		if policy != nil && !slices.Contains(policies, policy) {
			policies = append(policies, policy)
		}
	}
	return policies, nil
}
