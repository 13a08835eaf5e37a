package mics

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/attrmap"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

// lab is one check's copy of the scenario, which it may change until it starts it.
type lab struct {
	*check.T
	*stage.Stage
	options federation.Options
	spec    *scenario.Scenario
	server  *scenario.Party
	// sites are those that call the server. They let in anyone, and name no field otherwise than its attribute.
	sites  []*scenario.Party
	folder string
}

func open(t *check.T, given *stage.Lab) *lab {
	l := &lab{T: t, options: given.Options}
	l.spec = given.Edited(func(party *scenario.Party) {
		if party.Mapping != nil && party.External == "" && l.server == nil {
			l.server = party
			party.Mapping, party.Conditions = &scenario.Mapping{Files: map[string]userfile.File{}}, scenario.Conditions{}
		}
		if party.IdP != nil {
			releaseAll(party.IdP)
		}
	}).Spec
	if l.server == nil {
		t.Skip("the scenario has no mapping server with rule files")
	}
	for _, party := range l.spec.Parties {
		if party.SP != nil && party.External == "" && party.SP.Mapping.Value != nil && party.SP.Mapping.Value.Party == l.server.Name {
			makePlain(party)
			l.sites = append(l.sites, party)
		}
	}
	var err error
	l.folder, err = os.MkdirTemp("", "fedrig-rules-")
	t.Need(err)
	t.Cleanup(func() { _ = os.RemoveAll(l.folder) }) // only throwaway files are left
	return l
}

func makePlain(site *scenario.Party) {
	sp := site.SP
	site.SP = &scenario.SP{Entity: sp.Entity, IdP: sp.IdP, IdPs: sp.IdPs, NameID: sp.NameID, Membership: sp.Membership, SPIntake: sp.SPIntake}
	site.SP.Mapping.Value = &scenario.MappingUse{Party: sp.Mapping.Value.Party, SysID: site.Name}
}

// releaseAll has an IdP release all of a user's attributes, and ask no consent. A SQL store would keep only its own columns.
func releaseAll(idp *scenario.IdP) {
	idp.IdPGovernance, idp.SQL = scenario.IdPGovernance{}, nil
	if idp.LDAP != nil {
		idp.LDAP = &scenario.LDAPStore{Directory: idp.LDAP.Directory}
	}
}

// write saves the rules for a sysid, or with "" for every other.
func (l *lab) write(sysid, rules string) userfile.File {
	file := userfile.File{Name: filepath.Join(l.folder, sysid+"rules.xml"), Data: []byte(rules)}
	l.Need(os.WriteFile(file.Name, file.Data, 0o600))
	l.Attach(filepath.Base(file.Name), rules)
	return file
}

// start serves the scenario with these rules, and any faults that stand for another party's misbehaviour.
func (l *lab) start(rules string, faults ...string) {
	l.server.Mapping.Files[""] = l.write("", rules)
	l.options.Faults = slices.Concat(l.options.Faults, faults)
	l.Stage = (&stage.Lab{Spec: l.spec, Options: l.options, Scenario: federation.Scenario(scenario.Wrap(l.spec))}).Start(l.T)
}

func (l *lab) client() attrmap.Client {
	return attrmap.Client{HTTP: l.Env.Client, URL: l.URL(l.server) + attrmap.Path}
}

// fields reads NAME=VALUE pairs with spaces between them.
func fields(text string) (all attrmap.Fields) {
	for pair := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(pair, "=")
		all = append(all, attrmap.Field{Name: name, Value: value})
	}
	return all
}

// wantResult asks the server as a site would. Both are written as for fields.
func (l *lab) wantResult(info, want string) {
	asked := fields(info)
	if len(asked.Values(attrmap.Service)) == 0 {
		asked = append(asked, attrmap.Field{Name: attrmap.Service, Value: "test-service"})
	}
	got, err := l.client().Map(l.Context(), asked)
	l.Need(err)
	l.Require(slices.Equal(got, fields(want)), "for %s the result is %v: expected %v", info, got, fields(want))
}

// when returns a condition that sets role if any of the patterns matches.
func when(role string, patterns ...string) string {
	return "<condition><pattern>" + strings.Join(patterns, "</pattern><pattern>") + "</pattern><result><role>" + role + "</role></result></condition>\n"
}

// match returns a rule file whose default sets role to guest.
func match(conditions ...string) string {
	return "<match>\n" + strings.Join(conditions, "") + "<default><result><role>guest</role></result></default>\n</match>\n"
}
