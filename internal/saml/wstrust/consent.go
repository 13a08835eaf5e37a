package wstrust

import (
	"net/http"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// ConsentRequest is a display token that comes without its token: the service wants the user's consent to these claims first.
type ConsentRequest struct {
	Context string
	Claims  []DisplayClaim
}

// DisplayClaim is one value of an attribute, with the name that people know it by.
type DisplayClaim struct{ URI, Tag, Value string }

// ConsentError is what Send makes of a ConsentRequest.
type ConsentError struct{ ConsentRequest }

func (*ConsentError) Error() string { return "the token service needs the user's consent" }

// RequestConsent answers a token request with a ConsentRequest.
func RequestConsent(w http.ResponseWriter, request idwsf.Message, question ConsentRequest) {
	body := xmldoc.Add(nil, "wst:RequestSecurityTokenResponse", "xmlns:wst", NS, "xmlns:ic", nsIdentity, "Context", question.Context)
	token := xmldoc.Add(xmldoc.Add(body, "ic:RequestedDisplayToken"), "ic:DisplayToken", "xml:lang", "en")
	for _, claim := range question.Claims {
		el := xmldoc.Add(token, "ic:DisplayClaim", "Uri", claim.URI)
		xmldoc.AddText(el, "ic:DisplayTag", claim.Tag)
		xmldoc.AddText(el, "ic:DisplayValue", claim.Value)
	}
	reply(w, request, NS+"/RSTR/Issue", body)
}

func readConsentRequest(answer *etree.Element) *ConsentRequest {
	token := xmldoc.Child(answer, nsIdentity, "RequestedDisplayToken", "DisplayToken")
	if !xmldoc.Is(answer, NS, "RequestSecurityTokenResponse") || token == nil {
		return nil
	}
	question := &ConsentRequest{Context: xmldoc.Attr(answer, "Context")}
	for _, el := range xmldoc.Children(token, nsIdentity, "DisplayClaim") {
		question.Claims = append(question.Claims, DisplayClaim{
			URI: xmldoc.Attr(el, "Uri"), Tag: xmldoc.Text(xmldoc.Child(el, nsIdentity, "DisplayTag")), Value: xmldoc.Text(xmldoc.Child(el, nsIdentity, "DisplayValue")),
		})
	}
	return question
}
