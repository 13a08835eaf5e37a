package catalogue

import (
	"bytes"
	"html"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// bindingFaults are departures from the letter of the browser bindings.
func bindingFaults() fault.Set {
	return fault.Set{
		decorated("sp.redirects-permanently", "Redirects have the status 301.", editRedirects(permanently)),
		decorated("idp.redirects-permanently", "Redirects have the status 301.", editRedirects(permanently)),
		decorated("sp.wraps-redirect-base64", "The base64 in a redirect has a line break.", editRedirects(wrapBase64)),
		decorated("idp.wraps-redirect-base64", "The base64 in a redirect has a line break.", editRedirects(wrapBase64)),
		decorated("sp.refuses-posted-artifact", "An artifact is read only from the query.", editForm("/sp/acs/artifact", dropField("SAMLart"))),
		decorated("idp.artifact-of-saml-1", "Artifacts have the type code 1.", editRedirects(func(header http.Header, status int) int {
			header.Set("Location", strings.Replace(header.Get("Location"), "SAMLart=AAQ", "SAMLart=AAE", 1))
			return status
		})),
		editsMetadata("idp.lists-no-resolution-service", "The metadata has no ArtifactResolutionService.", remove(".//ArtifactResolutionService")),
		decorated("idp.errors-as-pages", "A request that cannot be met gets HTTP 400, and the SP no Response.", errorPageFor(saml.Responder)),
		decorated("idp.unsigned-request-gets-page", "A request that lacks its promised signature gets HTTP 400, and the SP no Response.", errorPageFor(saml.RequestDenied)),
	}
}

// editRedirects changes the header and the status of each redirect.
func editRedirects(edit func(header http.Header, status int) int) fault.Decorators {
	return intercept(func(w http.ResponseWriter, r *http.Request, sound http.Handler) {
		sound.ServeHTTP(editedRedirect{w, edit}, r)
	})
}

type editedRedirect struct {
	http.ResponseWriter
	edit func(header http.Header, status int) int
}

func (r editedRedirect) WriteHeader(status int) {
	if r.Header().Get("Location") != "" {
		status = r.edit(r.Header(), status)
	}
	r.ResponseWriter.WriteHeader(status)
}

func (r editedRedirect) Unwrap() http.ResponseWriter { return r.ResponseWriter }

func permanently(http.Header, int) int { return http.StatusMovedPermanently }

var messageStart = regexp.MustCompile(`SAML(Request|Response)=`)

func wrapBase64(header http.Header, status int) int {
	header.Set("Location", messageStart.ReplaceAllString(header.Get("Location"), "${0}%0A"))
	return status
}

var postedResponse = regexp.MustCompile(`name="SAMLResponse" value="([^"]*)"`)

// errorPageFor puts an error page in the place of each form that would post a Response with a status code.
func errorPageFor(code saml.Code) fault.Decorators {
	return intercept(func(w http.ResponseWriter, r *http.Request, sound http.Handler) {
		recorder := httptest.NewRecorder()
		sound.ServeHTTP(recorder, r)
		if found := postedResponse.FindSubmatch(recorder.Body.Bytes()); found != nil {
			if response, _ := xmlsec.DecodeBase64(html.UnescapeString(string(found[1]))); bytes.Contains(response, []byte(code)) {
				http.Error(w, "The request cannot be met.", http.StatusBadRequest)
				return
			}
		}
		maps.Copy(w.Header(), recorder.Header())
		w.WriteHeader(recorder.Code)
		_, _ = recorder.Body.WriteTo(w) // a browser that has left needs no page
	})
}
