package op

import (
	"net/http"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
)

const pushedPrefix = "urn:ietf:params:oauth:request_uri:"

type pushedRequest struct {
	Request Request
	Uses    int
}

type pushedReply struct {
	RequestURI string `json:"request_uri"`
	ExpiresIn  int    `json:"expires_in"`
}

// push takes a pushed authorization request (RFC 9126 2).
func (p *Provider) push(w http.ResponseWriter, r *http.Request, client Client) error {
	request := p.readRequest(r.PostForm)
	request.ClientID = client.ID
	if err := p.validateRedirect(request, client); err != nil {
		return errorf(oidc.InvalidRequest, "%s", asResponse(err).Description)
	}
	if err := unless(!r.PostForm.Has("request_uri"), oidc.InvalidRequest, "a pushed request may not have a request_uri"); err != nil {
		return err
	}
	if err := p.completeRequest(&request, client, r.PostForm); err != nil {
		return err
	}
	reference := pushedPrefix + p.steps.NewSecret()
	p.pushed.Put(reference, pushedRequest{Request: request})
	oidc.WriteJSON(w, http.StatusCreated, pushedReply{reference, int(pushedLifetime.Seconds())})
	return nil
}

func (p *Provider) authorizePushed(w http.ResponseWriter, r *http.Request, client Client, reference string) {
	pushed, known := p.pushed.Update(reference, func(pushed *pushedRequest) { pushed.Uses++ })
	if err := p.config.Faults.Validate(fault.Validations{
		{Do: func() error {
			return unless(known, oidc.InvalidRequestURI, "the request_uri was never given here, or is older than %s", pushedLifetime)
		}},
		{Rule: fault.PushedForClient, Do: func() error {
			return unless(pushed.Request.ClientID == client.ID, oidc.InvalidRequestURI, "the request_uri was given to the client %q, and this is %q", pushed.Request.ClientID, client.ID)
		}},
		{Rule: fault.PushedOnce, Do: func() error {
			return unless(pushed.Uses == 1, oidc.InvalidRequestURI, "the request_uri was used before")
		}},
	}); err != nil {
		p.showError(w, r, err)
		return
	}
	p.config.Host.Authenticate(w, r, pushed.Request, client)
}
