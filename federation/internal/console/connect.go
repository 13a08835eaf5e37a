package console

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/mocks"
)

// maxListed bounds the entities of one aggregate, and the parties to trust in turn, that the page names.
const maxListed = 8

type connectView struct {
	Trusted []trustedView
	// ForSPs and ForIdPs are the metadata that the user's software must trust in turn.
	ForSPs, ForIdPs []peerView
	Providers       []providerView
	HasClients      bool
}

type trustedView struct {
	control.Trust
	More      int
	Fetchable bool
}

type peerView struct{ Name, Title, Metadata string }

type providerView struct {
	control.Party
	Kind    kind
	Clients []control.Client
}

func (c *console) showConnect(w http.ResponseWriter, r *http.Request, problem error) {
	var shown connectView
	for _, trust := range c.Federation.Trusted() {
		listed := trustedView{Trust: trust, More: max(len(trust.Entities)-maxListed, 0), Fetchable: trust.Waiting == "" && strings.Contains(trust.Source, "://")}
		listed.Entities = trust.Entities[:len(trust.Entities)-listed.More]
		shown.Trusted = append(shown.Trusted, listed)
	}
	for _, party := range c.Federation.Parties() {
		if party.TakesSPs && len(shown.ForSPs) < maxListed {
			shown.ForSPs = append(shown.ForSPs, peerView{party.Name, party.Title, party.Metadata})
		}
		if party.TakesIdPs && len(shown.ForIdPs) < maxListed {
			shown.ForIdPs = append(shown.ForIdPs, peerView{party.Name, party.Title, cmp.Or(party.SPMetadata, party.Metadata)})
		}
		if clients, err := c.Federation.Clients(party.Name); err == nil {
			clients = slices.DeleteFunc(clients, func(client control.Client) bool { return client.IsParty })
			shown.Providers, shown.HasClients = append(shown.Providers, providerView{party, kindOf(party.Role), clients}), shown.HasClients || len(clients) > 0
		}
	}
	render(c, w, r, c.pages.connect, pageFrame{tab: "/connect", title: "Your software", problem: problem}, shown)
}

func (c *console) changeSoftware(r *http.Request) (string, error) {
	const done = "/connect?done="
	switch form := r.PostForm; {
	case form.Has("distrust"):
		return done + "distrusted", c.Federation.RemoveTrust(r.Context(), form.Get("distrust"))
	case form.Has("drop"):
		return done + "dropped", c.Federation.RemoveClient(form.Get("from"), form.Get("drop"))
	case form.Has("provider"):
		client := mocks.Client{ID: field(r, "client-id"), Secret: field(r, "secret"), RedirectURIs: strings.Fields(form.Get("redirect-uris"))}
		return "/party/" + form.Get("provider") + "?done=registered", c.Federation.PutClient(form.Get("provider"), client)
	}
	offer, err := offerIn(r)
	if err != nil {
		return "", err
	}
	added, err := c.Federation.AddTrust(r.Context(), offer)
	if added.Waiting != "" {
		return done + "waiting", err
	}
	return done + "trusted", err
}

// declaration is dropped from what was pasted, which is UTF-8 by now, whatever its file was.
var declaration = regexp.MustCompile(`^\x{FEFF}?\s*<\?xml\s[^>]*\?>`)

func offerIn(r *http.Request) (control.TrustRequest, error) {
	offer := control.TrustRequest{
		URL: field(r, "url"), Wait: r.PostForm.Has("wait"), Metadata: declaration.ReplaceAllString(field(r, "metadata"), ""),
		EntityID: field(r, "entity-id"), ACS: field(r, "acs"),
	}
	upload, _, err := r.FormFile("file")
	if err != nil {
		return offer, nil //nolint:nilerr // no file was chosen
	}
	defer upload.Close()
	if offer.Metadata != "" {
		return offer, errors.New("metadata was pasted and a file was chosen: expected one or the other")
	}
	content, err := io.ReadAll(upload)
	offer.Metadata = string(content)
	if err == nil && len(content) == 0 {
		err = errors.New("the file is empty: expected SAML metadata")
	}
	return offer, err
}
