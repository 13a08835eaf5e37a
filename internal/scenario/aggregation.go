package scenario

import (
	"cmp"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
)

// IdPAggregation lets an IdP's accounts be linked.
type IdPAggregation struct {
	Linking Text `yaml:"linking,required"`
	// AcceptsLoginsFrom is nil for all the IdPs of the linking service.
	AcceptsLoginsFrom *[]Text `yaml:"accepts-logins-from"`
}

// SPAggregation lets a site use linked accounts.
type SPAggregation struct {
	Linking Text `yaml:"linking,required"`
	// By is site or linking.
	By       Text                            `yaml:"by"`
	Deadline yamlfile.Located[time.Duration] `yaml:"deadline"`
	Cards    bool                            `yaml:"cards"`
}

// ByLinking reports whether the linking service asks the linked IdPs for the site.
func (a *SPAggregation) ByLinking() bool { return a.By.Value == string(RoleLinking) }

// LinkingService returns the name of the linking service that an IdP or a site uses, or "".
func (p *Party) LinkingService() string {
	switch {
	case p.IdP != nil && p.IdP.Aggregation != nil:
		return p.IdP.Aggregation.Linking.Value
	case p.SP != nil && p.SP.Aggregation != nil:
		return p.SP.Aggregation.Linking.Value
	}
	return ""
}

// UsersOf returns the IdPs, or the sites, that use a linking service.
func (s *Scenario) UsersOf(linking string, role Role) []*Party {
	return slices.DeleteFunc(s.WithRole(role), func(p *Party) bool { return p.LinkingService() != linking })
}

// TakesCards reports whether the party is a site that an identity selector can log in to.
func (p *Party) TakesCards() bool {
	return p.SP != nil && p.SP.Aggregation != nil && p.SP.Aggregation.Cards
}

func (s *Scenario) resolveAggregation() error {
	for _, party := range s.Parties {
		if err := s.resolveAggregationOf(party); err != nil {
			return err
		}
	}
	for _, service := range s.WithRole(RoleLinking) {
		if err := s.checkLinking(service); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) resolveAggregationOf(party *Party) error {
	switch {
	case party.IdP != nil && party.IdP.Aggregation != nil:
		return s.checkLinkable(party)
	case party.SP != nil:
		if err := s.checkSPAggregation(party); err != nil {
			return err
		}
		return s.checkLoginRoute(party)
	}
	return nil
}

// checkLoginRoute refuses a site that would never be sent a referral, or could not use one.
func (s *Scenario) checkLoginRoute(site *Party) error {
	idp, linking := s.Party(site.SP.IdP.Value), site.LinkingService()
	switch {
	case idp == nil:
	case idp.Linking != nil && linking != idp.Name:
		return site.SP.IdP.At.Errorf("%s sends its users to a linking service: expected aggregation with linking: %s too", site.Name, idp.Name)
	case linking == "" || site.TakesCards() || len(site.SP.IdPs) > 0 || idp.External != "":
	case (idp.Proxy != nil || idp.IdP != nil) && idp.LinkingService() != linking:
		return site.SP.Aggregation.Linking.At.Errorf("%s logs its users in at %s, which gives no referrals: expected idp to name %s, or an IdP that uses it", site.Name, idp.Name, linking)
	}
	return nil
}

func requireRSA(party *Party) error {
	if party.External == "" && party.Entity.Key.Value != "rsa" {
		return cmp.Or(party.Entity.Key.At, party.Line.Position).Errorf("aggregation encrypts to %s, whose key is %s: expected key: rsa", party.Name, party.Entity.Key.Value)
	}
	return nil
}

func (s *Scenario) checkLinkingReference(party *Party, linking Text) error {
	if party.External != "" {
		return linking.At.Errorf("%s is outside software: expected aggregation only on a party that fedrig serves", party.Name)
	}
	if _, err := s.findParty(linking.Value, linking.At, RoleLinking); err != nil {
		return err
	}
	return requireRSA(party)
}

// findLinkingUser returns an IdP or a site that uses a linking service.
func (s *Scenario) findLinkingUser(name string, at textfile.Position, linking string, role Role) (*Party, error) {
	party, err := s.findParty(name, at, role)
	if err == nil && party.LinkingService() != linking {
		err = at.Errorf("%s does not use the linking service %s: expected aggregation with linking: %[2]s there", name, linking)
	}
	return party, err
}

func (s *Scenario) checkLinkable(party *Party) error {
	settings := party.IdP.Aggregation
	if err := s.checkLinkingReference(party, settings.Linking); err != nil {
		return err
	}
	switch {
	case party.IdP.TransientOnly:
		return settings.Linking.At.Errorf("a link needs a persistent identifier: expected no transient-only in %s", party.Name)
	case party.IdP.Sign.Value == "response":
		return party.IdP.Sign.At.Errorf("aggregation passes assertions on, so they must be signed: expected both or assertion")
	}
	for _, name := range *cmp.Or(settings.AcceptsLoginsFrom, &[]Text{}) {
		if _, err := s.findLinkingUser(name.Value, name.At, settings.Linking.Value, RoleIdP); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) checkSPAggregation(site *Party) error {
	sp, settings := site.SP, site.SP.Aggregation
	if settings == nil {
		return nil
	}
	if err := s.checkLinkingReference(site, settings.Linking); err != nil {
		return err
	}
	switch {
	case settings.By.Value != "" && settings.By.Value != "site" && !settings.ByLinking():
		return settings.By.At.Errorf("by is %q: expected site or linking", settings.By.Value)
	case settings.Deadline.At != (textfile.Position{}) && (settings.Deadline.Value < time.Millisecond || settings.Deadline.Value > idwsf.MaxDeadline):
		return settings.Deadline.At.Errorf("the deadline is %s: expected from 1ms to %s", settings.Deadline.Value, idwsf.MaxDeadline)
	case sp.NameID.Value == "persistent":
		return sp.NameID.At.Errorf("a site that aggregates shows its login to other parties: expected name-id: transient, or none")
	}
	return nil
}
