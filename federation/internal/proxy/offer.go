package proxy

import (
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/internal/saml"
)

// offer is the methods that can meet a request: always, by a strong enough login there, or only with a link to a home account.
type offer struct{ always, ifStrong, ifLinked []*Method }

func (o offer) all() []*Method { return slices.Concat(o.always, o.ifStrong, o.ifLinked) }

// offer leaves out what cannot supply the attributes that a site requires, unless nothing can.
func (p *Proxy) offer(request saml.Admitted) offer {
	if required := p.required(request); len(required) > 0 && p.holds(fault.RequestNarrowsChooser) {
		if narrowed := p.offerSupplying(request, required); len(narrowed.all()) > 0 {
			return narrowed
		}
	}
	return p.offerSupplying(request, nil)
}

func (p *Proxy) offerSupplying(request saml.Admitted, required []string) offer {
	var o offer
	home := p.homeMethod()
	for _, method := range p.Methods() {
		supplies := !slices.ContainsFunc(required, method.lacks)
		suppliesIfLinked := home != nil && !slices.ContainsFunc(required, func(name string) bool { return method.lacks(name) && home.lacks(name) })
		always, strong := p.meets(request, method.Level) || !p.holds(fault.ChooserFilter), p.meets(request, method.highest())
		switch count := request.Scoping.ProxyCount; {
		case count != nil && *count == 0 && method.Directory == nil && p.holds(fault.ProxyCountZero):
			// Only the home login is not proxying (SAML Core 3.4.1.5.1).
		case always && supplies:
			o.always = append(o.always, method)
		case strong && supplies:
			o.ifStrong = append(o.ifStrong, method)
		case suppliesIfLinked && (always || strong || p.meets(request, loa.Linked)):
			o.ifLinked = append(o.ifLinked, method)
		}
	}
	if !p.holds(fault.ChooserSections) {
		return offer{always: o.all()}
	}
	return o
}

func (p *Proxy) meets(request saml.Admitted, level loa.Level) bool {
	_, met := p.config.Scale.Meet(request.Demand, level)
	return met
}

// highest returns the most that a login by the method can have, before any link.
func (m *Method) highest() loa.Level { return max(m.Level, m.TrustedUpTo) }

// lacks reports whether the method is known not to supply an attribute.
func (m *Method) lacks(name string) bool { return m.Supplies.Known() && !m.Supplies.Has(name) }

// levelOf returns the level of a login for which a SAML upstream asserted a class.
func (p *Proxy) levelOf(method *Method, class string) loa.Level {
	switch asserted := p.config.Scale.Level(class); {
	case asserted == loa.None && !p.holds(fault.LevelUnasserted):
		return method.highest()
	case asserted == loa.None, asserted < method.Level && !p.holds(fault.LevelUpstream), asserted > method.Level && !p.holds(fault.LevelPerLogin):
		return method.Level
	case !p.holds(fault.LevelCeiling):
		return asserted
	default:
		return min(asserted, method.highest())
	}
}
