// Package responsesuite applies the rules for a Response to one that was captured.
package responsesuite

import (
	"context"
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/responserules"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// Lab is the Response, ready to be checked.
type Lab struct{ capture *responserules.Capture }

// Open reads the Response, and verifies and decrypts it as far as it can.
func Open(ctx context.Context, tested *target.Target) (*Lab, error) {
	if tested.BuiltIn {
		return openBuiltIn(ctx, tested)
	}
	switch {
	case (tested.Cert == "") == (tested.Metadata == ""):
		return nil, errors.New("the response suite needs the IdP's keys: give either --cert or --metadata")
	case tested.Cert != "" && tested.EntityID != "":
		return nil, errors.New("--entity-id picks an IdP from --metadata, so it cannot go with --cert")
	}
	data, err := tested.Read(ctx, tested.Response)
	if err != nil {
		return nil, err
	}
	message, notes, err := decode(data)
	tested.Notes = notes
	var issuer string
	if err == nil {
		issuer, err = responserules.Issuer(message.Document)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", tested.Response, err)
	}
	known, err := contextOf(ctx, tested, issuer)
	if err != nil {
		return nil, err
	}
	if tested.At.IsZero() && !message.At.IsZero() {
		known.At, known.AtNote = message.At, "(when the capture says that it was sent)"
	}
	capture, err := responserules.Read(message.Document, known)
	return &Lab{capture}, err
}

func contextOf(ctx context.Context, tested *target.Target, issuer string) (known responserules.Context, err error) {
	known.At, known.AtNote = document.Moment(tested.At, tested.Env.Now())
	known.Audience = tested.Audience
	if tested.Key != "" {
		key, err := target.ReadKey(tested.Key)
		if err != nil {
			return known, fmt.Errorf("--key: %w", err)
		}
		known.Keys = []xmlsec.KeyPair{key}
	}
	if tested.Cert != "" {
		if known.Trusted, err = target.ReadCertificates(tested.Cert); err != nil {
			return known, fmt.Errorf("--cert: %w", err)
		}
		return known, nil
	}
	// A lone IdP is taken whatever the Response says, so that a wrong issuer is a finding. Among several, the issuer picks.
	idp, err := tested.Entity(ctx, tested.Metadata, target.IdP)
	if err != nil && tested.EntityID == "" && issuer != "" && !errors.Is(err, check.ErrCannotTest) {
		tested.EntityID = issuer
		idp, err = tested.Entity(ctx, tested.Metadata, target.IdP)
	}
	if err != nil {
		return known, err
	}
	known.Issuer, known.Trusted, known.OffersLogout = idp.ID, idp.IdP.Signing, len(idp.IdP.Logout) > 0
	return known, nil
}

// Checks returns the suite.
func Checks() []check.Check[*Lab] {
	var checks []check.Check[*Lab]
	for _, rule := range responserules.Checks() {
		checks = append(checks, check.Adapt(rule, func(_ *check.T, lab *Lab) *responserules.Capture { return lab.capture }))
	}
	return checks
}
