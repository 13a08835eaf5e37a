package saml

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/text/mismatch"
)

// ValidRequest is an AuthnRequest that may be answered. Its JSON names are shared between replicas.
type ValidRequest struct {
	AuthnRequest
	SP *metadata.Role `json:"-"`
	// ACS is the address that the Response goes to.
	ACS string `json:"Consumer"`
	// ResponseBinding is the binding that takes it there.
	ResponseBinding string `json:"Return"`
	RelayState      string
	// ErrorStatus, if it has a code, is the only answer that the request may get.
	ErrorStatus Status `json:"Refusal"`
	// Signed means that it came with a signature.
	Signed bool `json:",omitempty"`
	// DeferredContext is the RequestedContext, where that is compared only after the login.
	DeferredContext *loa.RequestedContext `json:",omitempty"`
}

// SPResolver returns the metadata against which an AuthnRequest is validated.
type SPResolver func(request AuthnRequest, sps *metadata.Peers) (*metadata.Role, error)

func resolveByIssuer(request AuthnRequest, sps *metadata.Peers) (*metadata.Role, error) {
	return findIssuer(request.Header, sps)
}

// AuthnRequest validates a request from one of the SPs. One that breaks a rule
// must get no Response, since nothing shows where that could safely go.
// The bindings are those that a Response can take, HTTP-POST if none is given.
func (v Validator) AuthnRequest(in *Inbound, sps *metadata.Peers, bindings ...string) (ValidRequest, error) {
	request, err := ReadAuthnRequest(v.Faults.Misread(in.Root))
	if err != nil {
		return ValidRequest{}, err
	}
	resolve := fault.Decorate[SPResolver](v.Faults, resolveByIssuer)
	sp, err := resolve(request, sps)
	if err != nil {
		return ValidRequest{}, err
	}
	if len(bindings) == 0 {
		bindings = []string{metadata.POST}
	}
	if request.Binding == metadata.SOAP {
		request.Binding = metadata.PAOS // ECP clients say either
	}
	acs, unlisted := findACS(request, sp, bindings)
	validated := ValidRequest{AuthnRequest: request, SP: sp, ACS: acs.Location, ResponseBinding: acs.Binding, RelayState: in.RelayState, Signed: in.Signed()}
	validated.ErrorStatus = v.errorStatus(in, validated)

	header := request.Header
	if isLaterVersion(header.Version) {
		header.Version = "2.0" // it gets an error status
	}
	if err := v.validateHeader(in, header); err != nil {
		return validated, err
	}
	err = v.enforce(
		rule{fault.RequestSignature, func() error {
			if !in.Signed() {
				return nil
			}
			return in.Verify(sp.Signing)
		}},
		rule{fault.RequestACS, func() error { return unlisted }},
	)
	if err == nil && !metadata.IsWebURL(acs.Location) {
		err = unlisted
	}
	return validated, err
}

// Unsolicited stands in for the request of an IdP-initiated login. It has no ID. With no address, the SP's default ACS is taken.
func Unsolicited(entityID, acsURL string, sps *metadata.Peers) (ValidRequest, error) {
	request := AuthnRequest{Header: Header{Issuer: entityID}, ACSURL: acsURL}
	sp, err := findIssuer(request.Header, sps)
	if err != nil {
		return ValidRequest{}, err
	}
	acs, err := findACS(request, sp, []string{metadata.POST})
	return ValidRequest{AuthnRequest: request, SP: sp, ACS: acs.Location, ResponseBinding: acs.Binding}, err
}

// errorStatus applies the rules whose violation is reported to the SP. It has no code if none is broken.
func (v Validator) errorStatus(in *Inbound, request ValidRequest) Status {
	err := v.enforce(
		// SAML Core 4.1.3.2 allows a 2.0 Response to a later version, and none to an earlier one.
		rule{fault.MessageVersion, func() error {
			if !isLaterVersion(request.Version) {
				return nil
			}
			return &StatusError{Status{Code: VersionMismatch, Detail: RequestVersionTooHigh, Message: "Only SAML 2.0 is spoken here."}}
		}},
		// SAML Metadata 2.4.4, with erratum E7.
		rule{fault.RequestSignature, func() error {
			if !request.SP.SignedRequests || in.Signed() {
				return nil
			}
			const message = "The request is not signed, and the SP's metadata says that all are: sign it, or publish AuthnRequestsSigned as false."
			return &StatusError{Status{Code: Requester, Detail: RequestDenied, Message: message}}
		}},
		rule{fault.RequestBinding, func() error {
			if request.Binding == "" || request.Binding == request.ResponseBinding {
				return nil
			}
			message := fmt.Sprintf("No Response can be sent to that ACS by the ProtocolBinding %s: expected %s.", mismatch.Quote(request.Binding), request.ResponseBinding)
			return &StatusError{Failure(UnsupportedBinding, message)}
		}},
	)
	if refused, ok := errors.AsType[*StatusError](err); ok {
		return refused.Status
	}
	return Status{}
}

func isLaterVersion(version string) bool {
	major, _, _ := strings.Cut(version, ".")
	number, err := strconv.Atoi(major)
	return err == nil && number > 2
}

// findACS returns the AssertionConsumerService that is asked for, with an error unless the SP's metadata lists it.
func findACS(request AuthnRequest, sp *metadata.Role, bindings []string) (metadata.Endpoint, error) {
	var matching []metadata.Endpoint
	for _, endpoint := range sp.Login {
		byIndex := request.ACSIndex == "" || sameNumber(request.ACSIndex, endpoint.Index)
		requested := request.ACSURL == endpoint.Location || (request.ACSURL == "" && byIndex)
		if requested && slices.Contains(bindings, endpoint.Binding) {
			matching = append(matching, endpoint)
		}
	}
	slices.SortStableFunc(matching, func(a, b metadata.Endpoint) int {
		return cmp.Compare(metadata.DefaultRank(a.Default), metadata.DefaultRank(b.Default))
	})
	if endpoint, found := metadata.Prefer(matching, append([]string{request.Binding}, bindings...)...); found {
		return endpoint, nil
	}
	var wanted string
	switch {
	case request.ACSURL != "":
		wanted = " at " + mismatch.Quote(request.ACSURL)
	case request.ACSIndex != "":
		wanted = " with index " + mismatch.Quote(request.ACSIndex)
	}
	return metadata.Endpoint{Binding: bindings[0], Location: request.ACSURL},
		fmt.Errorf("the metadata of %s has no AssertionConsumerService for %s%s: %s", sp.EntityID, bindingName(bindings[0]), wanted, describeACSs(sp, request, bindings))
}

func sameNumber(a, b string) bool {
	x, errA := strconv.Atoi(a)
	y, errB := strconv.Atoi(b)
	return errA == nil && errB == nil && x == y
}
