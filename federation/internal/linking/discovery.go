package linking

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/store"
)

func (s *Service) idwsfParty() idwsf.Party {
	return idwsf.Party{Env: s.config.Env, EntityID: s.config.EntityID, Key: *s.party.CurrentKey(), Scale: s.config.Scale, Faults: s.config.Faults}
}

// serveDiscovery answers a site with referrals to the user's other accounts, or with what their IdPs said.
func (s *Service) serveDiscovery(w http.ResponseWriter, r *http.Request) {
	message, readable := idwsf.Receive(w, r)
	if !readable {
		return
	}
	service := idwsf.Discovery{Party: s.idwsfParty(), Address: s.config.Base.URL(discoveryPath), Sites: s.sites, IdPs: s.idps, ReplayCache: s.used}
	query, err := service.Validate(message)
	var answer idwsf.QueryResponse
	if err == nil {
		answer, err = s.answer(r.Context(), service, query)
	}
	if errors.Is(err, store.ErrFailed) {
		s.config.Env.Log.Error("Database not available", "party", s.party.Name, "cause", err.Error())
		err = store.ErrFailed // the site need not learn where the database is
	}
	if err != nil {
		service.Refuse(w, message, err)
		return
	}
	service.Reply(w, message, answer.Element(), true)
}

func (s *Service) answer(ctx context.Context, service idwsf.Discovery, query idwsf.ValidQuery) (idwsf.QueryResponse, error) {
	site, identity := query.Site.EntityID, Identity{query.Login.Issuer, query.Referral.Account}
	// Referrals are dated before the links are read, so that an unlinking in between ends them too.
	referral := idwsf.Referral{Issued: s.config.Env.Now(), Login: query.Referral.Login, Site: site}
	entry, err := s.config.Links.find(ctx, identity)
	if err != nil {
		return idwsf.QueryResponse{}, err
	}
	own, _ := entry.byIdentity(identity)
	strongEnough := func(account Account) bool {
		return account.Level >= query.Level || !s.config.Faults.Holds(fault.LinkLevelMet)
	}
	// The link to the account that logged in leads to all the others, so it too must be strong enough.
	usable := entry.only(func(account Account) bool { return account.ID != own.ID && strongEnough(account) && strongEnough(own) })

	released := s.releasedTo(usable, site)
	if decisions, answered := s.answers.Get(query.Referral.ID); answered {
		released = usable.only(func(account Account) bool { return decisions[account.ID] })
	} else if query.ReturnTo != "" && s.undecided(usable, site) {
		return s.ask(query, own, usable)
	}
	if err := service.UseUp(query.Referral); err != nil {
		return idwsf.QueryResponse{}, err
	}
	if len(released) == 0 {
		// One text for every cause, since the site is not to learn what the user has linked.
		return idwsf.QueryResponse{Code: idwsf.NoResults, Comment: fmt.Sprintf("no account is both linked at level %s or higher and released to this site", query.Level)}, nil
	}
	return s.release(ctx, query, released, referral), nil
}

func (s *Service) undecided(entry Entry, site string) bool {
	return s.config.Faults.Holds(fault.LinkPolicyAsks) && slices.ContainsFunc(entry, func(account Account) bool {
		_, ruled := s.releasePolicy(account.Rules, site)
		return !ruled
	})
}

func (s *Service) release(ctx context.Context, query idwsf.ValidQuery, released Entry, referral idwsf.Referral) idwsf.QueryResponse {
	answer := idwsf.QueryResponse{Code: idwsf.OK}
	answer.Endpoints, answer.Results = s.refer(released, referral)
	if query.Aggregate && s.config.Faults.Holds(fault.LinkAggregates) {
		gathered := s.idwsfParty().Gather(ctx, query.Login, answer.Endpoints, s.idps, idwsf.Query{Wanted: query.Wanted, Deadline: query.Deadline})
		answer.Endpoints = nil
		for _, result := range gathered {
			if result.Unused != nil { // only the site can send the user to that IdP
				answer.Endpoints = append(answer.Endpoints, *result.Unused)
			} else {
				answer.Results = append(answer.Results, result)
			}
		}
	}
	if slices.ContainsFunc(answer.Results, func(result idwsf.Result) bool { return result.Response == nil }) {
		answer.Code = idwsf.Partial
	}
	return fault.Decorate(s.config.Faults, answer)
}

// refer signs a referral to each account, on all cores.
func (s *Service) refer(accounts Entry, common idwsf.Referral) (referrals []idwsf.Endpoint, failures []idwsf.Result) {
	var unsigned hook.Referrals
	for _, account := range accounts {
		common.Account = account.PersistentID
		unsigned = append(unsigned, hook.Referral{IdP: account.IdP, Referral: common})
	}
	made, problems := make([]idwsf.Endpoint, len(accounts)), make([]error, len(accounts))
	var signing sync.WaitGroup
	for i, referral := range fault.Decorate(s.config.Faults, unsigned) {
		idp := s.idps.Find(referral.IdP)
		if idp == nil {
			problems[i] = errors.New("the linking service no longer trusts it")
			continue
		}
		signing.Go(func() { made[i], problems[i] = s.idwsfParty().Refer(idp, referral.Referral) })
	}
	signing.Wait()
	for i, err := range problems {
		if err != nil {
			failures = append(failures, idwsf.Result{Provider: accounts[i].IdP, Problem: err.Error()})
		} else {
			referrals = append(referrals, made[i])
		}
	}
	return referrals, failures
}
