package linking

import (
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
)

var errNoSite = errors.New("that site is not known here")

// ruling applies the link release policy: a rule for the site, else one for any site, else denial.
func (s *Service) ruling(account Account, site string) (released, ruled bool) {
	if released, ruled = account.Rules[site]; ruled {
		return released, true
	}
	if account.Rules[AnySite] && s.holds(fault.LinkPolicyAnySite) {
		return true, true
	}
	if !s.holds(fault.LinkPolicySite) && slices.Contains(slices.Collect(maps.Values(account.Rules)), true) {
		return true, true
	}
	return !s.holds(fault.LinkPolicyDenies), false
}

func (s *Service) releasedTo(entry Entry, site string) Entry {
	return entry.only(func(account Account) bool {
		released, _ := s.ruling(account, site)
		return released
	})
}

// decisionsIn reads a form on which the user ticked some of the accounts that were shown.
func (s *Service) decisionsIn(r *http.Request, shown Entry) map[string]bool {
	decisions := map[string]bool{}
	for _, account := range shown {
		ticked := slices.Contains(r.PostForm["release"], account.ID) || !s.holds(fault.LinkPolicyTicked)
		decisions[account.ID] = ticked && r.PostForm.Get("nothing") == ""
	}
	return decisions
}

func (s *Service) knows(site string) bool { return site == AnySite || s.sites.Find(site) != nil }

func (s *Service) saveRules(w http.ResponseWriter, r *http.Request, v visit) {
	site, err := r.PostFormValue("site"), errNoSite
	if s.knows(site) {
		err = s.config.Links.decide(r.Context(), v.owner.ID, site, s.decisionsIn(r, v.entry))
	}
	s.finish(w, r, v, "The rules were saved.", err)
}

func (s *Service) withdraw(w http.ResponseWriter, r *http.Request, v visit) {
	site := r.PostFormValue("site")
	var err error
	if v.entry.hasRuleFor(site) && s.holds(fault.LinkPolicyWithdraw) {
		err = s.config.Links.withdraw(r.Context(), v.owner.ID, site)
	}
	s.finish(w, r, v, "The rules were withdrawn.", err)
}

func (e Entry) hasRuleFor(site string) bool {
	return slices.ContainsFunc(e, func(account Account) bool {
		_, ruled := account.Rules[site]
		return ruled
	})
}
