package console

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
)

type partyView struct {
	control.Party
	Kind         kind
	Facts        []fact
	UsedBy, Used []control.Party
	XML          string
	Certificate  string
	Roster       *userTable
	Clients      []control.Client
	TakesClients bool
	// Conditions is nil for a party that this process does not serve.
	Conditions *conditionsForm
	Like       *control.Like
}

// fact is something to put into the settings of one's own software.
type fact struct {
	Name, Value string
	Link        bool
}

type conditionsForm struct{ Latency, Jitter, ErrorRate, Concurrency string }

func (c *console) showParty(w http.ResponseWriter, r *http.Request, problem error) {
	party, document, err := c.Federation.Party(r.PathValue("party"))
	if err != nil {
		c.missing(w, err)
		return
	}
	shown := partyView{Party: party, Kind: kindOf(party.Role), Facts: factsOf(party, document), XML: string(document), Roster: c.userTableOf(party)}
	if certificate := certificateIn(document); certificate != nil {
		shown.Certificate = strings.ReplaceAll(fmt.Sprintf("% X", sha256.Sum256(certificate.Raw)), " ", ":")
	}
	for _, other := range c.Federation.Parties() {
		if slices.Contains(other.Uses, party.Name) {
			shown.UsedBy = append(shown.UsedBy, other)
		}
		if slices.Contains(party.Uses, other.Name) {
			shown.Used = append(shown.Used, other)
		}
	}
	shown.Clients, err = c.Federation.Clients(party.Name)
	shown.TakesClients = err == nil
	shown.Like = c.likeOf(r)
	if problem != nil && !r.PostForm.Has("profile") {
		shown.Conditions = &conditionsForm{field(r, "latency"), field(r, "jitter"), field(r, "error-rate"), field(r, "concurrency")}
	} else if now, err := c.Federation.Conditions(party.Name); err == nil {
		shown.Conditions = &conditionsForm{
			unlessZero(time.Duration(now.Latency)), unlessZero(time.Duration(now.Jitter)), unlessZero(now.ErrorRate), unlessZero(now.Concurrency),
		}
	}
	render(c, w, r, c.pages.party, pageFrame{title: party.Title, problem: problem}, shown)
}

func unlessZero[T comparable](value T) string {
	if value == *new(T) {
		return ""
	}
	return fmt.Sprint(value)
}

func (c *console) saveConditions(r *http.Request) (string, error) {
	conditions, err := control.ParseConditions(field(r, "latency"), field(r, "jitter"), field(r, "error-rate"), field(r, "concurrency"))
	if err == nil {
		err = c.Federation.PutConditions(r.PathValue("party"), conditions)
	}
	return "/party/" + r.PathValue("party") + "?done=conditions", err
}

// entityIn returns an empty entity if there is no document, or a fault has spoilt it.
func entityIn(document []byte) *metadata.Entity {
	if parsed, err := metadata.Parse(document); err == nil && len(parsed.Entities) > 0 {
		return parsed.Entities[0]
	}
	return &metadata.Entity{}
}

func factsOf(party control.Party, document []byte) []fact {
	if party.Metadata == "" && document == nil && party.Role != string(scenario.RolePDP) {
		party.EntityID = "" // it never goes on the wire
	}
	facts := []fact{
		{"Address", party.URL, party.Browsable}, {"Entity ID", party.EntityID, false},
		{"Metadata", party.Metadata, true}, {"Metadata as an SP", party.SPMetadata, true},
	}
	endpoints := func(name string, list []metadata.Endpoint) {
		var seen []string
		for _, endpoint := range list {
			if slices.Contains(seen, endpoint.Location) {
				continue
			}
			listed := fact{Name: name, Value: endpoint.Location}
			if endpoint.Binding == metadata.SOAP {
				listed.Name += " (SOAP)"
			}
			seen, facts = append(seen, endpoint.Location), append(facts, listed)
		}
	}
	if entity := entityIn(document); entity.IdP != nil {
		endpoints("Single sign-on", entity.IdP.Login)
		endpoints("Single logout", entity.IdP.Logout)
		endpoints("Artifact resolution", entity.IdP.ArtifactResolution)
	} else if entity.SP != nil {
		endpoints("Assertion consumer service", entity.SP.Login)
		endpoints("Single logout", entity.SP.Logout)
	}
	return slices.DeleteFunc(append(facts, endpointsOf(party)...), func(f fact) bool { return f.Value == "" })
}

// endpointsOf is for the roles that have no metadata to say them.
func endpointsOf(party control.Party) (facts []fact) {
	if party.Outside {
		return nil
	}
	for _, endpoint := range roles.Of(scenario.Role(party.Role)).Endpoints {
		if endpoint.Name != "" {
			facts = append(facts, fact{endpoint.Name, party.URL + endpoint.Path, endpoint.IsPage})
		}
	}
	return facts
}

func certificateIn(document []byte) *x509.Certificate {
	entity := entityIn(document)
	for _, role := range []*metadata.Role{entity.IdP, entity.SP} {
		if role != nil && len(role.Signing) > 0 {
			return role.Signing[0]
		}
	}
	return nil
}

func (c *console) sendCertificate(w http.ResponseWriter, r *http.Request) {
	party, document, _ := c.Federation.Party(r.PathValue("party"))
	certificate := certificateIn(document)
	if certificate == nil {
		c.missing(w, fmt.Errorf("there is no party %q with a signing certificate", r.PathValue("party")))
		return
	}
	sendPEM(w, party.Name+".pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw}))
}

func (c *console) sendAuthority(w http.ResponseWriter, _ *http.Request) {
	if c.Authority == nil {
		c.missing(w, errors.New("there is no certificate authority without --tls"))
		return
	}
	sendPEM(w, "fedrig-ca.pem", c.Authority)
}

func sendPEM(w http.ResponseWriter, name string, content []byte) {
	w.Header().Set("Content-Type", "application/x-pem-file")
	w.Header().Set("Content-Disposition", `attachment; filename="`+name+`"`)
	_, _ = w.Write(content) // a browser that has left needs no file
}
