package inspect

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// tracerRequest is what we need of a request in an export of the browser extension SAML-tracer.
type tracerRequest struct {
	Method, URL                     string
	RequestHeaders, ResponseHeaders []Field
	Post                            [][2]string
	PostData                        string
	ResponseStatus                  int
	// SAML is the decoded message. It stays when the export masks or removes the parameters.
	SAML string
}

func (r *Reader) readSAMLTracer(text string) (found []*Message, isExport bool, err error) {
	if !strings.HasPrefix(text, "{") || !strings.Contains(text, `"requests"`) || !strings.Contains(text, `"url"`) {
		return nil, false, nil
	}
	var file struct{ Requests []tracerRequest }
	if syntax, damaged := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), &file)); damaged {
		return nil, true, fmt.Errorf("line %d: the SAML-tracer export is damaged or cut short: %w", 1+strings.Count(text[:syntax.Offset], "\n"), syntax)
	}
	var exchanges []Exchange
	for _, request := range file.Requests {
		exchanges = append(exchanges, request.exchange())
	}
	found, err = r.readExchanges(exchanges, "SAML-tracer export")
	return found, true, err
}

func (t tracerRequest) exchange() Exchange {
	form := url.Values{}
	for _, pair := range t.Post {
		value, _ := url.PathUnescape(pair[1]) // a + is base64's
		form.Add(pair[0], cmp.Or(value, pair[1]))
	}
	e := Exchange{
		Method: t.Method, URL: t.URL, RequestHeader: harHeader(t.RequestHeaders), RequestBody: []byte(cmp.Or(form.Encode(), t.PostData)),
		Status: t.ResponseStatus, ResponseHeader: harHeader(t.ResponseHeaders),
	}
	if sent := fromRequest(e); t.SAML != "" && (len(sent) == 0 || sent[0].Unreadable) {
		e.URL, e.RequestBody = WithoutQuery(e.URL), []byte(t.SAML)
	}
	return e
}
