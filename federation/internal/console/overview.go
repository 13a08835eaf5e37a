package console

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
)

type overview struct {
	Description string
	Map         diagram
	Parties     []listedParty
	Authority   bool
}

type listedParty struct {
	control.Party
	Kind kind
	// Conditions are in words, and empty if there are none.
	Conditions string
}

// kind is a role in words, with the family that gives it its colour.
type kind struct{ Words, Family string }

const (
	site, broker, provider = string(roles.Site), string(roles.Broker), string(roles.Provider)
	yours                  = "yours"
)

func kindOf(role string) kind {
	if d := roles.Of(scenario.Role(role)); d != nil {
		return kind{d.Title, string(d.Family)}
	}
	// The rest are the roles of faults.
	return kind{cmp.Or(map[fault.Role]string{fault.OP: "OpenID provider", fault.RP: "OpenID Connect client"}[fault.Role(role)], role), broker}
}

func (c *console) showOverview(w http.ResponseWriter, r *http.Request, problem error) {
	parties := c.Federation.Parties()
	shown := overview{Description: c.Description, Map: draw(c.nodes(parties)), Authority: c.Authority != nil}
	for _, party := range parties {
		listed := listedParty{Party: party, Kind: kindOf(party.Role)}
		if conditions, err := c.Federation.Conditions(party.Name); err == nil && conditions != (scenario.Conditions{}) {
			listed.Conditions = conditions.String()
		}
		shown.Parties = append(shown.Parties, listed)
	}
	render(c, w, r, c.pages.overview, pageFrame{tab: "/", title: c.Title, problem: problem}, shown)
}

func (c *console) reset(r *http.Request) (string, error) {
	return "/?done=reset", c.Federation.Reset(r.Context())
}

// nodes are the parties and the software that was added. Of generated parties, the first two stand for all.
func (c *console) nodes(parties []control.Party) (nodes []*node) {
	var takeSPs, proxy []string
	var takeIdPs []*node
	for _, party := range parties {
		k := kindOf(party.Role)
		if party.Outside {
			k.Family = yours
		}
		n := &node{key: party.Name, uses: party.Uses, extra: party.Ordinal > 2, Title: party.Title, Kind: k, URL: c.path + "/party/" + party.Name}
		nodes = append(nodes, n)
		if party.TakesSPs {
			takeSPs = append(takeSPs, party.Name)
		}
		if party.TakesSPs && party.Role == string(scenario.RoleProxy) {
			proxy = []string{party.Name}
		}
		if party.TakesIdPs {
			takeIdPs = append(takeIdPs, n)
		}
		clients, _ := c.Federation.Clients(party.Name) // most roles have none
		for _, client := range clients {
			if !client.IsParty {
				nodes = append(nodes, &node{uses: []string{party.Name}, Title: client.Name, Kind: kind{"Your client", yours}, URL: c.path + "/party/" + party.Name})
			}
		}
	}
	if proxy != nil { // the IdPs behind it take SPs too, but lines to them would only confuse
		takeSPs = proxy
	}
	for _, trust := range c.Federation.Trusted() {
		for i, entity := range trust.Entities {
			address, extra := c.path+"/connect#trust-"+trust.ID, i >= maxInColumn
			entity.Name = strings.TrimPrefix(strings.TrimPrefix(entity.Name, "https://"), "http://")
			if entity.SP {
				nodes = append(nodes, &node{uses: takeSPs, extra: extra, Title: entity.Name, Kind: kind{"Your SP", yours}, URL: address})
			}
			if entity.IdP {
				idp := &node{key: "idp " + entity.ID, extra: extra, Title: entity.Name, Kind: kind{"Your IdP", yours}, URL: address}
				nodes = append(nodes, idp)
				for _, taker := range takeIdPs {
					taker.uses = append(taker.uses, idp.key)
				}
			}
		}
	}
	return nodes
}
