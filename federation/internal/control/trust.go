package control

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
)

// Document returns the metadata that the request holds or describes, or nil if that is at its URL.
func (r TrustRequest) Document() ([]byte, error) {
	ways := 0
	for _, way := range []string{r.URL, r.Metadata, r.EntityID + r.ACS} {
		if way != "" {
			ways++
		}
	}
	switch {
	case ways != 1:
		return nil, errors.New("expected exactly one of these: a metadata URL, the metadata itself, or an SP's entity ID with its ACS URL")
	case r.Metadata != "":
		return []byte(r.Metadata), nil
	case r.URL != "" && !metadata.IsWebURL(r.URL): // so that no caller can have a file read
		return nil, fmt.Errorf("the metadata URL is %q: expected one that begins with http:// or https://", r.URL)
	case r.URL != "":
		return nil, nil
	case r.EntityID == "":
		return nil, errors.New("the entity ID is missing: expected the Issuer of the SP's requests")
	case !metadata.IsWebURL(r.ACS):
		return nil, fmt.Errorf("the ACS URL is %q: expected one that begins with http:// or https://", r.ACS)
	}
	sp := &metadata.Role{EntityID: r.EntityID, Login: []metadata.Endpoint{{Binding: metadata.POST, Location: r.ACS, Index: "0"}}}
	return (&metadata.Entity{ID: r.EntityID, SP: sp}).Bytes(), nil
}

func (a api) trusted(*http.Request) ([]Trust, error) { return listOf(a.federation.Trusted()), nil }

// addTrust takes a TrustRequest, or a metadata document as it stands.
func (a api) addTrust(w http.ResponseWriter, r *http.Request) {
	var offer TrustRequest
	var added Trust
	body, err := readBody(r)
	text, _, _ := textfile.Unmark(body) // whichever reader gets it reports a broken encoding
	switch {
	case err != nil:
	case strings.Contains(r.Header.Get("Content-Type"), "xml") || bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")):
		offer.Metadata = string(body)
	default:
		err = decode(body, &offer)
	}
	if err == nil {
		added, err = a.federation.AddTrust(r.Context(), offer)
	}
	status := http.StatusCreated
	if added.Waiting != "" {
		status = http.StatusAccepted
	}
	answer(w, status, added, err)
}

func (a api) removeTrust(r *http.Request) error {
	return a.federation.RemoveTrust(r.Context(), r.PathValue("id"))
}
