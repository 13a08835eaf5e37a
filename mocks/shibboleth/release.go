package shibboleth

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/mocks"
)

// Governance says what an IdP releases, on whose word, and what record it keeps. Each part is optional.
type Governance struct {
	// Policy is nil for an IdP that releases everything.
	Policy *Policy
	// Consents, if set, makes each release need the user's consent too.
	Consents     ConsentStore
	Audit        *mocks.Audit
	Certificates *Certificates
}

// releaseEngine stands between a login and its assertion.
type releaseEngine struct {
	*IdP
	Governance
	// withSubjectID adds the subject-id or pairwise-id that an SP's metadata asks for.
	withSubjectID   func(attributes saml.Attributes, sp *metadata.Role, user string) saml.Attributes
	consentRequests *web.Flows[consentRequest]
	trail           mocks.Trail
}

func (i *IdP) setUpGovernance(config Config) error {
	if config.Governance == nil {
		return nil
	}
	g := &releaseEngine{IdP: i, Governance: *config.Governance}
	i.release = g
	if g.Policy != nil || g.Consents != nil || g.Audit != nil {
		g.withSubjectID = i.role.DetachSubjectIDs()
		if err := g.setUpCategories(); err != nil {
			return err
		}
		i.steps = append(i.steps, g.loginSteps().InForce(i.shared.Faults)...)
		i.filters = append(i.filters, g.answerQuery)
	}
	g.setUpConsent()
	return errors.Join(g.setUpTrail(), i.setUpCertificates(g.Certificates))
}

// loginSteps let through what both the policy and the user allow.
func (e *releaseEngine) loginSteps() fault.Table[step] {
	return fault.Table[step]{
		{Do: e.addSubjectID},
		{Rule: fault.ReleasePolicyAtLogin, Do: e.applyPolicy},
		{Do: e.preferTransient},
		{Rule: fault.ConsentInteractive, Do: e.consentStep(true)},
		{Rule: fault.ConsentNonInteractive, Do: e.consentStep(false)},
		{Do: e.auditRelease},
	}
}

func (e *releaseEngine) addSubjectID(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	pending.available = e.withSubjectID(pending.grant.Attributes, pending.request.SP, pending.grant.User)
	pending.grant.Attributes, pending.grounds = pending.available, e.Policy.describe()
	e.proceed(w, r, pending)
}

func (e *releaseEngine) applyPolicy(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	pending.grant.Attributes = e.permitted(pending.grant.Attributes, pending.request.SP, pending.request.Attributes)
	e.proceed(w, r, pending)
}

// preferTransient does as an IdP without a policy does: an SP that gets the identifier attribute it asked for needs no lasting NameID.
func (e *releaseEngine) preferTransient(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	sp := *pending.request.SP
	if slices.ContainsFunc(e.withSubjectID(nil, &sp, ""), func(id saml.Attribute) bool { return pending.grant.Attributes.Has(id.Name, nil) }) {
		sp.Formats = append(slices.Clip(sp.Formats), saml.Transient)
		pending.request.SP = &sp
	}
	e.proceed(w, r, pending)
}

// consentStep covers either the logins that can be shown a page, or those that cannot.
func (e *releaseEngine) consentStep(interactive bool) step {
	decide := fault.Decorate[hook.ReleaseDecision](e.shared.Faults, func(release hook.Release) saml.Attributes { return release.Permitted })
	return func(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
		if e.Consents != nil && pending.interactive == interactive {
			consent, covered := e.obtainConsent(w, r, pending)
			if !covered {
				return
			}
			release := hook.Release{Available: pending.available, Permitted: pending.grant.Attributes, Consented: pending.available.Keep(consent.allows)}
			pending.grant.Attributes = decide(release)
			pending.grounds += ", and consent given at " + stamp(consent.At)
		}
		e.proceed(w, r, pending)
	}
}

// answerQuery can ask nobody, so it keeps to what the user has agreed to before.
func (e *releaseEngine) answerQuery(ctx context.Context, sp *metadata.Role, user mocks.User, attributes saml.Attributes) (saml.Attributes, error) {
	attributes, grounds := e.withSubjectID(attributes, sp, user.Username), e.Policy.describe()
	applyPolicy := func() error {
		attributes = e.permitted(attributes, sp, nil)
		return nil
	}
	applyConsent := func() error {
		if e.Consents == nil {
			return nil
		}
		consent, given, err := e.consentOf(ctx, user.Username, sp.EntityID)
		if err != nil {
			return e.unavailable(err)
		}
		attributes = attributes.Keep(consent.allows)
		grounds += ", and consent given at " + stamp(consent.At)
		if !given {
			grounds = "no consent"
		}
		return nil
	}
	err := e.shared.Faults.Validate(fault.Validations{{Rule: fault.ReleasePolicyOnQuery, Do: applyPolicy}, {Rule: fault.ConsentOnQuery, Do: applyConsent}})
	if err != nil {
		return nil, err
	}
	if err := e.record(ctx, mocks.TrailEntry{User: user.Username, Peer: sp.EntityID, Outcome: "queried", Reason: grounds}, attributes); err != nil {
		return nil, err
	}
	return attributes, nil
}

// unavailable logs a cause, and returns what an SP may be told of it.
func (e *releaseEngine) unavailable(cause error) error {
	e.shared.Env.Log.Error("Database not available", "party", e.shared.Name, "cause", cause.Error())
	return errors.New("the IdP cannot use its records, so it releases nothing")
}
