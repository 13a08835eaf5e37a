package shibboleth

import (
	"github.com/fedrig/fedrig/internal/vendors"
)

// adoptVendor returns the traits that the other settings leave, and offers the vendor's login methods if there are no others.
func (c *Config) adoptVendor() (vendors.Like, error) {
	like, err := vendors.Resolve[vendors.SAML](vendors.Choice(c.Like), c.Vendor)
	for trait, overridden := range map[string]bool{"sign": c.Sign != "", "encrypt": c.Encrypt != "", "name-id": c.TransientOnly} {
		if overridden {
			like.SAML = vendors.Without(like.SAML, trait)
		}
	}
	if len(c.LoginMethods)+len(c.Methods) == 0 {
		for _, method := range like.SAML.Methods.Value {
			c.LoginMethods = append(c.LoginMethods, LoginMethod{Title: method.Title})
		}
	}
	return like, err
}
