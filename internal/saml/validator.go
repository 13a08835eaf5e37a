package saml

import (
	"errors"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const (
	// ClockSkew is how far another party's clock may be off, either way.
	ClockSkew = 3 * time.Minute
	// Lifetime is how long a message that we issue is valid, and how old one that we take may be.
	Lifetime = 5 * time.Minute
	// ReplayWindow outlasts every message that the other rules let through.
	ReplayWindow = 30 * time.Minute
)

// Validator applies the validation rules at one endpoint, at one moment.
type Validator struct {
	Now time.Time
	// EntityID is the receiver's, and Endpoint is the address that the message came to.
	EntityID, Endpoint string
	Key                xmlsec.KeyPair
	Faults             fault.Set
	// AllowNoNameID accepts an assertion with no NameID.
	AllowNoNameID bool
	// AllowUnsignedLogout accepts logout messages with no signature. One that has a signature must still verify.
	AllowUnsignedLogout bool
	// RefuseSHA1 refuses a Response or an assertion whose signature rests on SHA-1.
	RefuseSHA1 bool
	// ReplayCache remembers IDs for ReplayWindow.
	ReplayCache *expiring.Map[struct{}]
}

// Violation is a broken rule.
type Violation struct {
	Rule  fault.Rule
	Cause error
}

func (v *Violation) Error() string { return fmt.Sprintf("%v (rule %s)", v.Cause, v.Rule) }
func (v *Violation) Unwrap() error { return v.Cause }

// rule is an entry in a table of validation rules.
type rule struct {
	name  fault.Rule
	check func() error
}

// enforce returns the first violation of a rule that is in force.
func (v Validator) enforce(rules ...rule) error {
	for _, r := range rules {
		if !v.Faults.Holds(r.name) {
			continue
		}
		if err := r.check(); err != nil {
			return &Violation{Rule: r.name, Cause: err}
		}
	}
	return nil
}

// enforceParts is enforce for the parts of one rule. A refusal quotes that rule, and not the part.
func (v Validator) enforceParts(parts ...rule) error { return errors.Unwrap(v.enforce(parts...)) }

func findIssuer(header Header, peers *metadata.Peers) (*metadata.Role, error) {
	peer := peers.Find(header.Issuer)
	if peer == nil {
		return nil, &Violation{fault.MessageIssuer, untrustedIssuer(header.Issuer, peers)}
	}
	return peer, nil
}

// authenticate returns the sender of a message, which must be signed: we use no TLS client certificates.
func (v Validator) authenticate(signed fault.Rule, in *Inbound, header Header, peers *metadata.Peers) (*metadata.Role, error) {
	peer, err := findIssuer(header, peers)
	if err != nil {
		return nil, err
	}
	if signed == fault.LogoutSignature && v.AllowUnsignedLogout && !in.Signed() {
		return peer, v.validateHeader(in, header)
	}
	signature := rule{signed, func() error {
		err := v.verifier()(in, in.Root, peer.Signing)
		if errors.Is(err, xmlsec.ErrUnsigned) {
			return fmt.Errorf("%w: expected the %s to be signed, since nothing else shows who sent it", err, in.Root.Tag)
		}
		return err
	}}
	if err := v.enforce(signature); err != nil {
		return nil, err
	}
	return peer, v.validateHeader(in, header)
}

func (v Validator) validateHeader(in *Inbound, header Header) error {
	return v.enforce(
		v.notRefused(in),
		rule{fault.MessageVersion, func() error { return same("the SAML version", header.Version, "2.0") }},
		rule{fault.MessageDestination, func() error { return v.validateDestination(in, header.Destination) }},
		rule{fault.MessageFresh, func() error {
			if issued := header.IssueInstant; v.within("the message", issued, issued.Add(Lifetime)) != nil {
				return fmt.Errorf("the message's IssueInstant is %s, and it is now %s: that is %s. Expected one in UTC, at most %s ahead or %s old",
					formatTime(issued), formatTime(v.Now), mismatch.Clock(issued, v.Now), ClockSkew, Lifetime+ClockSkew)
			}
			return nil
		}},
	)
}

func (v Validator) validateDestination(in *Inbound, destination string) error {
	const what = "the Destination"
	return v.enforceParts(
		rule{fault.DestinationPresent, func() error {
			// Only these two bindings require it, and only of signed messages.
			frontChannel := in.Binding == metadata.Redirect || in.Binding == metadata.POST
			if !frontChannel || !in.Signed() {
				return nil
			}
			return present(what, destination, v.Endpoint)
		}},
		rule{fault.DestinationMatches, func() error { return sameIfPresent(what, destination, v.Endpoint) }},
	)
}

func (v Validator) notRefused(in *Inbound) rule {
	return rule{fault.MessageNotRefused, func() error { return v.Faults.Refusal(in.Incoming) }}
}

func require(condition bool, problem string) error {
	if condition {
		return nil
	}
	return errors.New(problem)
}

func same(what, found, expected string) error {
	if found != expected {
		return mismatch.Of(what, found, expected)
	}
	return nil
}

// present refuses the absence of a value that is expected.
func present(what, found, expected string) error {
	if found != "" {
		return nil
	}
	return same(what, found, expected)
}

func sameIfPresent(what, found, expected string) error {
	if found == "" {
		return nil
	}
	return same(what, found, expected)
}

// within takes a zero time for no bound.
func (v Validator) within(what string, notBefore, notOnOrAfter time.Time) error {
	if !notBefore.IsZero() && v.Now.Add(ClockSkew).Before(notBefore) {
		return fmt.Errorf("%s is not valid before %s, and it is now %s: that is %s, where the allowance for clock skew is %s",
			what, formatTime(notBefore), formatTime(v.Now), mismatch.Clock(notBefore, v.Now), ClockSkew)
	}
	if !notOnOrAfter.IsZero() && !v.Now.Add(-ClockSkew).Before(notOnOrAfter) {
		return fmt.Errorf("%s expired at %s, and it is now %s: that is %s, where the allowance for clock skew is %s",
			what, formatTime(notOnOrAfter), formatTime(v.Now), mismatch.Clock(notOnOrAfter, v.Now), ClockSkew)
	}
	return nil
}

func (v Validator) notReplayed(what, issuer, id string) error {
	if !v.ReplayCache.Add(issuer+" "+id, struct{}{}) {
		return fmt.Errorf("%s %s was used before: this is a replay", what, id)
	}
	return nil
}
