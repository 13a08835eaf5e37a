package idpsuite

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/responserules"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// testSPs is how many test SPs the checks can use.
const testSPs = 3

// Lab is the target, ready to be checked. Its checks run one at a time.
type Lab struct {
	tested *target.Target
	flags  target.Flags
	plan   *login.Plan
	// idp is the IdP role, and authority is nil if there is no attribute authority.
	idp, authority *metadata.Role
	// entityAttributes are the IdP's.
	entityAttributes []metadata.EntityAttribute

	// binding and signs are how the ordinary request is sent, and control is what it got.
	binding string
	signs   bool
	control response
	capture *responserules.Capture
	shown   string
	// usesCodes means that the ordinary login took a one-time code.
	usesCodes bool

	// sharesSession is set during a check that uses the session of the checks before it.
	sharesSession bool
	// obstacles holds, for each precondition that was tried, why it does not hold, or "".
	obstacles map[precondition]string
	// ecp is what an enhanced client's ordinary request got, or nil before it is sent.
	ecp          *response
	soapEndpoint *soapEndpoint
	// releases and mfa are nil until a check needs them.
	releases []release
	mfa      *mfaLogins
}

// precondition is something that checks build on, at one test SP. An IdP may treat each SP differently.
type precondition struct {
	sp   int
	name string
}

// Open finds the target and logs in once.
func Open(ctx context.Context, tested *target.Target) (*Lab, error) {
	lab := &Lab{tested: tested, flags: tested.Flags, obstacles: map[precondition]string{}}
	backChannel, err := tested.Listen(ctx)
	if err != nil {
		return nil, err
	}
	if backChannel != nil {
		lab.soapEndpoint = &soapEndpoint{sp: tested.Parties.SP(testSPs)}
		backChannel.Handle("POST "+lab.soapEndpoint.sp.BackChannelPath(probe.LogoutPath), lab.soapEndpoint)
	}
	if tested.BuiltIn {
		if err := lab.host(); err != nil {
			return nil, err
		}
	}
	if lab.flags.StartURL != "" && !metadata.IsWebURL(lab.flags.StartURL) {
		return nil, fmt.Errorf("--start-url is %q: expected the http or https address that begins a login to %s", lab.flags.StartURL, tested.Parties.SP(1).EntityID())
	}
	if lab.plan, err = tested.LoginPlan(); err != nil {
		return nil, err
	}
	if tested.BuiltIn {
		if err := lab.useBuiltInAccount(); err != nil {
			return nil, err
		}
	}
	entity, err := tested.Entity(ctx, lab.flags.Metadata, target.IdP)
	if err != nil {
		return nil, err
	}
	lab.idp, lab.authority, lab.entityAttributes = entity.IdP, entity.Authority, entity.EntityAttributes
	if len(offered(lab.idp.Login)) == 0 {
		return nil, fmt.Errorf("the metadata of %s has no SingleSignOnService for HTTP-Redirect or HTTP-POST", entity.ID)
	}
	if err := check.Control(ctx, tested.Timeout, "the ordinary login", lab.logInOnce); err != nil {
		return nil, err
	}
	lab.usesCodes = lab.plan.TOTP != nil && lab.plan.TOTP.Count() > 0
	if tested.Profile == check.REFEDS {
		return lab, check.Control(ctx, tested.Timeout, "the logins at the test SPs of the entity categories", lab.logInAtCategories)
	}
	return lab, nil
}

// offered returns the browser's bindings that have an endpoint.
func offered(endpoints []metadata.Endpoint) []string {
	return slices.DeleteFunc([]string{metadata.Redirect, metadata.POST}, func(binding string) bool {
		_, found := metadata.Prefer(endpoints, binding)
		return !found
	})
}

// logInOnce tries the other ways to send a request only while the user has had nothing to do, so the password goes once.
func (l *Lab) logInOnce(t *check.T) {
	var first error
	for _, l.binding = range offered(l.idp.Login) {
		for _, l.signs = range slices.Compact([]bool{l.idp.SignedRequests, true}) {
			u := l.newUser(t)
			l.control = u.ask()
			err := l.keep(l.control)
			if err == nil {
				return
			}
			if l.control.passage != (login.Result{}) {
				l.tested.DropEvidence()
				t.Abandon("%v", err)
			}
			if first == nil {
				first = err
				l.tested.KeepEvidence(u.browser)
			}
		}
	}
	t.Abandon("%v. Does the IdP trust the test SP? `fedrig metadata sp`, with the same --state, prints its metadata", first)
}

// keep takes any Response but a plain refusal, since what is wrong with one is for the checks to say.
func (l *Lab) keep(r response) (err error) {
	switch {
	case r.stuck != nil:
		return r.stuck
	case isError(r.status.Code) && !r.hasAssertion():
		return fmt.Errorf("the IdP answered with %s", r)
	case !r.arrival.Parameters.Has("SAMLResponse"):
		return errors.New("the browser came back to the test SP with no SAMLResponse")
	}
	var document []byte
	if message := r.arrival.Message; message != nil {
		if xmlsec.ForAnotherKey(xmldoc.Child(message.Root, saml.NSAssertion, "EncryptedAssertion"), l.tested.Parties.Key) {
			return errors.New("the assertion is encrypted to a key that is not the test SP's: the IdP must trust `fedrig metadata sp` from this same --state")
		}
		document, l.shown = message.Document, l.tested.Parties.Readable(message.Root)
	} else if document, err = xmlsec.DecodeBase64(r.arrival.Parameters.Get("SAMLResponse")); err == nil {
		l.shown = string(document)
	} else {
		return r.arrival.Err
	}
	sp := l.tested.Parties.SP(1)
	l.capture, err = responserules.Read(document, responserules.Context{
		At: sp.Env.Now(), Issuer: l.idp.EntityID, Trusted: l.idp.Signing, OffersLogout: len(l.idp.Logout) > 0,
		Audience: sp.EntityID(), ACS: r.arrival.Endpoint, RequestID: r.requestID, Keys: []xmlsec.KeyPair{sp.Key},
	})
	return err
}

func isError(code saml.Code) bool {
	return code == saml.Requester || code == saml.Responder || code == saml.VersionMismatch
}
