package op

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/text/mismatch"
)

// Request is an authorization request. Replicas share it as JSON.
type Request struct {
	ClientID, RedirectURI, State, Nonce string
	ResponseType                        []string
	ResponseMode                        string
	// Scopes has only those that the provider knows (Core 3.1.2.1).
	Scopes, Prompt []string
	// MaxAge is in seconds, or nil.
	MaxAge    *int64
	LoginHint string
	Challenge oidc.Challenge
	// ACRValues come from acr_values or from claims. With EssentialACR, no other will do.
	ACRValues    []string
	EssentialACR bool
	// Subject, from id_token_hint or claims, is the only user who will do. Claims are those asked for by name.
	Subject string
	Claims  []string
	// Offline is Google's access_type=offline.
	Offline bool `json:",omitempty"`
}

// Prompts reports whether prompt has a value.
func (r Request) Prompts(value string) bool { return slices.Contains(r.Prompt, value) }

// Accepts reports whether a login of some age will do.
func (r Request) Accepts(age time.Duration) bool {
	return !r.Prompts("login") && (r.MaxAge == nil || age.Seconds() < float64(*r.MaxAge))
}

func (r Request) wants(word string) bool { return slices.Contains(r.ResponseType, word) }

// readRequest takes what is needed to answer at all, even with an error.
func (p *Provider) readRequest(parameters url.Values) Request {
	asked := p.config.Traits.Scopes(parameters.Get("scope"))
	request := Request{
		ClientID: parameters.Get("client_id"), RedirectURI: parameters.Get("redirect_uri"), State: parameters.Get("state"), Nonce: parameters.Get("nonce"),
		ResponseType: slices.Sorted(slices.Values(oidc.Words(parameters.Get("response_type")))),
		Scopes:       slices.DeleteFunc(slices.Clone(scopes), func(known string) bool { return !slices.Contains(asked, known) }),
		Prompt:       oidc.Words(parameters.Get("prompt")), LoginHint: parameters.Get("login_hint"), ACRValues: oidc.Words(parameters.Get("acr_values")),
		Challenge: oidc.Challenge{Value: parameters.Get("code_challenge"), Method: parameters.Get("code_challenge_method")},
	}
	request.ResponseMode = oidc.DefaultMode(request.ResponseType)
	if mode := parameters.Get("response_mode"); slices.Contains(modes, mode) {
		request.ResponseMode = mode
	}
	return request
}

// validateRedirect comes first: until it passes, no error may go to the redirect URI.
func (p *Provider) validateRedirect(request Request, client Client) error {
	return p.config.Faults.Validate(fault.Validations{
		{Rule: fault.RedirectURIRegistered, Do: func() error {
			if slices.ContainsFunc(client.RedirectURIs, func(registered string) bool { return p.steps.Matches(registered, request.RedirectURI) }) {
				return nil
			}
			return oidc.Because("redirect_uri_mismatch", client.Unregistered("redirect_uri", request.RedirectURI))
		}},
		{Do: func() error {
			return unless(request.ResponseMode != oidc.FormPost || !IsPrivateUse(request.RedirectURI), oidc.InvalidRequest, "a form can be posted only to an http or https URL")
		}},
	})
}

// completeRequest validates the parameters, and reads the rest of them.
func (p *Provider) completeRequest(request *Request, client Client, parameters url.Values) error {
	responseType := strings.Join(request.ResponseType, " ")
	return p.config.Faults.Validate(fault.Validations{
		{Rule: fault.ParametersOnce, Do: func() error { return validateOnce(parameters) }},
		{Do: func() error {
			return unless(parameters.Get("request") == "", oidc.RequestNotSupported, "a request object is not read: expected plain parameters, or a pushed request")
		}},
		{Do: func() error {
			return unless(parameters.Get("request_uri") == "", oidc.RequestURINotSupported, "a request_uri is not fetched: expected one that %s has given", PARPath)
		}},
		{Do: func() error {
			return unless(responseType != "", oidc.InvalidRequest, "%v", mismatch.Of("the response_type", "", oidc.Code))
		}},
		{Do: func() error {
			return oneOf(oidc.UnsupportedResponseType, "response_type", responseType, p.responseTypes())
		}},
		{Do: func() error {
			return oneOf(oidc.InvalidRequest, "response_mode", cmp.Or(parameters.Get("response_mode"), oidc.Query), modes)
		}},
		{Rule: fault.TokensNotInQuery, Do: func() error {
			return unless(request.ResponseMode != oidc.Query || responseType == oidc.Code, oidc.InvalidRequest, "the response_mode is query, in which no token may travel: expected fragment or form_post")
		}},
		{Do: func() error {
			return unless(slices.Contains(request.Scopes, oidc.ScopeOpenID), oidc.InvalidScope,
				"the scope is %s: expected openid in it, and spaces between the names", mismatch.Quote(parameters.Get("scope")))
		}},
		{Rule: fault.ImplicitNonce, Do: func() error {
			return unless(request.Nonce != "" || !request.wants(oidc.IDToken), oidc.InvalidRequest, "the nonce is missing, which the response_type %q needs", responseType)
		}},
		{Rule: fault.PromptNoneAlone, Do: func() error {
			return unless(!request.Prompts("none") || len(request.Prompt) == 1, oidc.InvalidRequest, "prompt has none and another value: expected none alone")
		}},
		{Do: func() error {
			return oneOf(oidc.InvalidRequest, "code_challenge_method", cmp.Or(request.Challenge.Method, oidc.PlainChallenge), []string{oidc.S256, oidc.PlainChallenge})
		}},
		{Rule: fault.PublicClientPKCE, Do: func() error {
			return unless(!client.Public() || !request.wants(oidc.Code) || request.Challenge.Value != "", oidc.InvalidRequest,
				"the code_challenge is missing, which a client with no secret needs")
		}},
		{Do: func() error { return request.readMaxAge(parameters.Get("max_age")) }},
		{Do: func() error { return p.readAsVendor(request, parameters) }},
		{Do: func() error { return oidc.Because(oidc.InvalidRequest, request.readClaims(parameters.Get("claims"))) }},
		{Do: func() error {
			hint, err := p.readHint(parameters.Get("id_token_hint"))
			request.Subject = cmp.Or(hint.Text("sub"), request.Subject)
			return err
		}},
	})
}

func oneOf(code, name, value string, allowed []string) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return oidc.Because(code, mismatch.Of("the "+name, value, allowed...))
}

// validateOnce is the rule of RFC 6749 3.1 and 3.2. RFC 8707 lets resource be repeated.
func validateOnce(parameters url.Values) error {
	for name, values := range parameters {
		if len(values) > 1 && name != "resource" {
			return errorf(oidc.InvalidRequest, "the parameter %s is there %d times: expected it once", mismatch.Quote(name), len(values))
		}
	}
	return nil
}

func (r *Request) readMaxAge(text string) error {
	if text == "" {
		return nil
	}
	seconds, err := strconv.ParseInt(text, 10, 64)
	r.MaxAge = &seconds
	return unless(err == nil && seconds >= 0, oidc.InvalidRequest, "the max_age is %s: expected a number of seconds", mismatch.Quote(text))
}

// readClaims reads the parameter of Core 5.5.
func (r *Request) readClaims(text string) error {
	if text == "" {
		return nil
	}
	var requested struct {
		IDToken  map[string]oidc.Object `json:"id_token"`
		UserInfo map[string]oidc.Object `json:"userinfo"`
	}
	if err := json.Unmarshal([]byte(text), &requested); err != nil {
		return errors.New(`the claims parameter cannot be read: expected JSON such as {"id_token": {"email": {"essential": true}}}`)
	}
	for _, claims := range []map[string]oidc.Object{requested.IDToken, requested.UserInfo} {
		for name := range claims {
			r.Claims = append(r.Claims, name)
		}
	}
	r.Subject = requested.IDToken["sub"].Text("value")
	acr := requested.IDToken["acr"]
	if values := append(acr.Texts("values"), acr.Texts("value")...); len(values) > 0 {
		r.ACRValues = values
		r.EssentialACR, _ = oidc.Get[bool](acr, "essential")
	}
	return nil
}

// readHint returns the claims of an ID token of ours, or nil for none. It may have expired (Core 3.1.2.2).
func (p *Provider) readHint(raw string) (oidc.Object, error) {
	if raw == "" {
		return nil, nil
	}
	hint, err := oidc.ParseJWT(raw)
	if err == nil {
		err = p.config.Faults.Validate(fault.Validations{
			{Rule: fault.HintIssuedHere, Do: func() error { return hint.Verify(oidc.PublicSet(p.publishedKeys()...).Keys) }},
			{Do: func() error { return oidc.ValidateIssuer(hint.Claims, p.config.Issuer) }},
		})
	}
	if err != nil {
		return nil, oidc.Because(oidc.InvalidRequest, fmt.Errorf("the id_token_hint is no ID token of this provider: %w", err))
	}
	return hint.Claims, nil
}
