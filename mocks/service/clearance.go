package service

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web"
)

// Clearance lets in users by their place on a scale. A value that is not on it counts for nothing.
type Clearance struct {
	Attribute string
	// Scale has the lowest first, and Least is the one that the site needs.
	Scale []string
	Least string
	// Ceilings has, by an IdP's entity ID, the highest clearance that its word is taken for.
	Ceilings map[string]string
}

// uncleared is the rank below the scale.
const uncleared = -1

func (c *Clearance) check() error {
	if c.Attribute == "" || c.rank(c.Least) == uncleared {
		return errors.New("a clearance needs an attribute, and a least value that is on its scale")
	}
	for idp, ceiling := range c.Ceilings {
		if c.rank(ceiling) == uncleared {
			return fmt.Errorf("the ceiling of %s is %q, which is not on the scale", idp, ceiling)
		}
	}
	return nil
}

// rank returns the place of the highest of the values.
func (c *Clearance) rank(values ...string) int {
	highest := uncleared
	for _, value := range values {
		highest = max(highest, slices.Index(c.Scale, value))
	}
	return highest
}

func (c *Clearance) of(attributes saml.Attributes) int {
	return c.rank(attributes.Find(c.Attribute).Strings()...)
}

func (s *Service) cleared(_ context.Context, _ web.SessionID, held session) *refusal {
	c, holds := s.config.Circle.Clearance, s.party.Faults.Holds
	has, needs := c.of(held.attributes), c.rank(c.Least)
	ceiling, capped := c.Ceilings[held.issuer]
	var but string
	switch {
	case has == uncleared && holds(fault.ClearancePresent):
		but = held.idp + " gave you none that this site knows"
	case has == uncleared:
		return nil
	case has < needs && holds(fault.ClearanceMet), has > needs && !holds(fault.ClearanceOrdered):
		but = "yours is " + c.Scale[has]
	case capped && c.rank(ceiling) < needs && holds(fault.ClearanceCeiling):
		but = held.idp + " is trusted here only up to " + ceiling
	default:
		return nil
	}
	return &refusal{reason: fmt.Sprintf("This needs the clearance %s or higher, and %s.", c.Least, but)}
}
