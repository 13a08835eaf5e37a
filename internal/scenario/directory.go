package scenario

import (
	"cmp"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// Directory is an organisation's LDAP server.
type Directory struct {
	Users  `yaml:",inline"`
	URL    Text   `yaml:"url"`
	Listen string `yaml:"listen"`
	BaseDN Text   `yaml:"base-dn,required"`
	Scope  string `yaml:"scope,required"`
	// Naming is standard or active-directory.
	Naming Text `yaml:"naming"`
	// The manager is the account that other parties search and write as. With no password there is none.
	ManagerDN       Text   `yaml:"manager-dn"`
	ManagerPassword string `yaml:"manager-password"`
}

// Active reports whether the directory has Active Directory's naming.
func (d *Directory) Active() bool { return d.Naming.Value == "active-directory" }

func (d *Directory) checkManager() error {
	_, err := ldap.ParseDN(d.ManagerDN.Value)
	switch {
	case d.Naming.Value != "" && d.Naming.Value != "standard" && !d.Active():
		return d.Naming.At.Errorf("the naming is %q: expected standard or active-directory", d.Naming.Value)
	case err != nil:
		return d.ManagerDN.At.Errorf("the manager-dn is %q: expected a DN such as cn=manager,%s", d.ManagerDN.Value, d.BaseDN.Value)
	case d.ManagerPassword == "" && d.ManagerDN.Value != "":
		return d.ManagerDN.At.Errorf("there is a manager-dn: expected a manager-password too")
	case d.ManagerPassword == "" && d.Active():
		return d.Naming.At.Errorf("Active Directory answers no anonymous search: expected a manager-password")
	case d.ManagerPassword != "":
		d.ManagerDN.Value = cmp.Or(d.ManagerDN.Value, "cn=manager,"+d.BaseDN.Value)
	}
	return nil
}

func (*Directory) resolve(*Scenario, *Party) error { return nil }

func (*Directory) uses(*Scenario, *Party) []Text { return nil }

func (d *Directory) read(_ *Scenario, p *Party) error {
	p.Users = &d.Users
	if err := p.setExternalURL(d.URL, "ldap", "ldaps"); err != nil {
		return err
	}
	if dn, err := ldap.ParseDN(d.BaseDN.Value); err != nil || len(dn.RDNs) == 0 {
		return d.BaseDN.At.Errorf("the base-dn is %q: expected a DN such as dc=home,dc=example", d.BaseDN.Value)
	}
	// The proxy keeps this scope from other IdPs, and one that matches nothing would let them all claim it.
	if d.Scope == "" || strings.ContainsAny(d.Scope, "@/ ") {
		return p.Line.Errorf("the scope is %q: expected a domain such as home.example", d.Scope)
	}
	if err := d.checkManager(); err != nil || d.Listen == "" {
		return err
	}
	if d.URL.Value != "" {
		return d.URL.At.Errorf("a directory with a url is not started: expected either url or listen")
	}
	address, valid := parseListen(d.Listen)
	if !valid {
		return p.Line.Errorf("listen is %q: expected HOST:PORT, such as 127.0.0.1:3890", d.Listen)
	}
	d.Listen = address
	return nil
}
