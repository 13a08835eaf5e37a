package hakaidentity

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/csvfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

// home is an organisation with a metadirectory. Its directory is a mock, since checks replace everyone in it.
type home struct {
	*lab
	meta, idp party
	settings  *scenario.Metadirectory
	// registry has the first say on displayName.
	registry string
}

func (l *lab) home() home {
	h := home{lab: l}
	h.meta = l.first("metadirectory that feeds "+displayName+" to a mock directory", func(p party) bool {
		h.settings = p.Metadirectory
		return h.settings != nil && l.Spec.Party(h.settings.Directory.Value).External == "" && len(h.nameSources()) > 0
	})
	h.registry = h.nameSources()[0].Value
	h.idp = l.idp("on the metadirectory's directory", func(p party) bool { return l.storeOf(p).Name == h.settings.Directory.Value })
	return h
}

func (h home) nameSources() []scenario.Text {
	if i := slices.IndexFunc(h.settings.Sources, func(s yamlfile.Entry[[]scenario.Text]) bool { return same(s.Key, displayName) }); i >= 0 {
		return h.settings.Sources[i].Value
	}
	return nil
}

func (h home) gives(registry string) (given []mocks.Attribute) {
	for _, entry := range h.settings.Registries {
		for _, values := range entry.Value.Gives {
			if entry.Key == registry {
				given = append(given, attribute(values.Key, values.Value...))
			}
		}
	}
	return given
}

// secondRegistry also has a say on displayName.
func (h home) secondRegistry() string {
	if len(h.nameSources()) < 2 {
		h.Skip("only one registry has a say on %s", displayName)
	}
	return h.nameSources()[1].Value
}

// person is a row of an export. The key is the username unless it is set.
type person struct{ username, name, key string }

func (h home) account(p person) account {
	return account{mocks.User{Username: p.username, Password: h.settings.Password}, h.idp}
}

func (h home) export(people ...person) []byte {
	header := []string{"uid"}
	for _, source := range h.settings.Sources {
		header = append(header, source.Key)
	}
	header = lists.AppendNew(header, h.settings.Key)
	rows := [][]string{header}
	for _, p := range people {
		cells := make([]string, len(header))
		cells[slices.Index(header, h.settings.Key)] = cmp.Or(p.key, p.username)
		cells[0], cells[slices.IndexFunc(header, func(name string) bool { return same(name, displayName) })] = p.username, p.name
		rows = append(rows, cells)
	}
	var file bytes.Buffer
	h.Need(csvfile.Write(&file, append(rows, []string{"END OF EXPORT"})))
	return file.Bytes()
}

// send returns the metadirectory's answer, which comes when its run is over.
func (h home) send(registry string, export []byte) (status int, text string) {
	request, err := http.NewRequestWithContext(h.Context(), http.MethodPut, h.URL(h.meta)+"/registries/"+registry, bytes.NewReader(export))
	h.Need(err)
	request.SetBasicAuth("admin", h.settings.AdminPassword)
	response, err := h.Env.Client.Do(request)
	h.Need(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	h.Need(err)
	return response.StatusCode, strings.TrimSpace(string(body))
}

// list makes these the only people in a registry.
func (h home) list(registry string, people ...person) {
	status, text := h.send(registry, h.export(people...))
	h.Given(status == http.StatusOK || status == http.StatusConflict, "a sound export got %d: %s", status, text)
}

// atIdP returns a browser that has tried the person's password, and whether it worked.
func (h home) atIdP(p person) (user, bool) {
	u := h.newUser().approach(h.idp.Name, h.account(p))
	return u, u.Page().Shows("Logged in as " + p.username)
}

func (h home) hasAccount(p person) bool {
	_, has := h.atIdP(p)
	return has
}

func (h home) site() party {
	return h.first("site that takes any login from "+h.idp.Name+" and asks for "+displayName, func(p party) bool {
		return h.takes(p, h.idp) && len(p.SP.Allow) == 0 && asks(p, displayName) && permits(h.idp, displayName, true)
	})
}

func (h home) report(path string) []row {
	u := h.newUser()
	u.Do(step{Visit: h.meta.Name + path}, step{Login: "admin", Password: h.settings.AdminPassword})
	return u.report()
}
