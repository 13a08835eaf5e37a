package directory

import (
	"slices"
	"strings"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/mocks"
)

const passwordAttribute = "userPassword"

// write carries out the manager's request, wholly or not at all. Only users can be written.
func (t *tree) write(operation *ber.Packet) result {
	name := text(operation)
	switch operation.Tag {
	case ldap.ApplicationDelRequest:
	case ldap.ApplicationAddRequest, ldap.ApplicationModifyRequest:
		if len(operation.Children) != 2 {
			return malformed("request")
		}
		name = text(operation.Children[0])
	default:
		return result{code: ldap.LDAPResultUnwillingToPerform, cause: "this directory neither compares nor renames"}
	}
	dn, err := ldap.ParseDN(name)
	if err != nil {
		return result{code: ldap.LDAPResultInvalidDNSyntax, cause: "invalid DN"}
	}
	t.writing.Lock()
	defer t.writing.Unlock()
	found, exists := t.find(dn)
	switch adding := operation.Tag == ldap.ApplicationAddRequest; {
	case adding && exists:
		return result{code: ldap.LDAPResultEntryAlreadyExists}
	case adding:
		return t.add(dn, operation.Children[1].Children)
	case !exists:
		return result{code: ldap.LDAPResultNoSuchObject, matchedDN: t.nearestAbove(dn)}
	case found.user.Username == "":
		return result{code: ldap.LDAPResultUnwillingToPerform, cause: "only users can be changed"}
	case operation.Tag == ldap.ApplicationModifyRequest:
		return t.modify(found, operation.Children[1].Children)
	}
	t.listed.write(found.user.Username, nil)
	return result{}
}

// add follows RFC 4511 4.7.
func (t *tree) add(dn *ldap.DN, attributes []*ber.Packet) result {
	if !inScope(dn, t.people.dn, ldap.ScopeSingleLevel) {
		return result{code: ldap.LDAPResultNoSuchObject, matchedDN: t.nearestAbove(dn), cause: "users go directly below " + t.people.name}
	}
	username := dn.RDNs[0].Attributes[0].Value
	if bare := t.person(mocks.User{Username: username}); fold(username) == "" || !bare.dn.EqualFold(dn) {
		return result{code: ldap.LDAPResultNamingViolation, cause: "expected a name such as " + t.person(mocks.User{Username: "USERNAME"}).name}
	}
	changed := &entry{}
	for _, attribute := range attributes {
		if outcome := changed.change(ldap.AddAttribute, attribute); outcome.code != 0 {
			return outcome
		}
	}
	return t.keep(username, changed)
}

// modify follows RFC 4511 4.6.
func (t *tree) modify(old *entry, changes []*ber.Packet) result {
	changed := &entry{}
	for _, attribute := range old.attributes {
		changed.add(attribute.Name, attribute.Values...)
	}
	if old.user.Password != "" {
		changed.add(passwordAttribute, old.user.Password)
	}
	for _, change := range changes {
		if len(change.Children) != 2 {
			return malformed("change")
		}
		if outcome := changed.change(number(change.Children[0]), change.Children[1]); outcome.code != 0 {
			return outcome
		}
	}
	if naming := old.dn.RDNs[0].Attributes[0]; !changed.has(naming.Type, naming.Value) {
		return result{code: ldap.LDAPResultNotAllowedOnRDN, cause: naming.Type + " names the entry"}
	}
	return t.keep(old.user.Username, changed)
}

func (e *entry) change(kind int64, attribute *ber.Packet) result {
	if len(attribute.Children) != 2 || text(attribute.Children[0]) == "" || kind < ldap.AddAttribute || kind > ldap.ReplaceAttribute {
		return malformed("attribute")
	}
	name, values := text(attribute.Children[0]), attribute.Children[1].Children
	switch {
	case len(values) == 0 && kind == ldap.AddAttribute:
		return result{code: ldap.LDAPResultProtocolError, cause: name + " has no value to add"}
	case kind == ldap.DeleteAttribute && e.values(name) == nil:
		return result{code: ldap.LDAPResultNoSuchAttribute, cause: "there is no " + name}
	case len(values) == 0 || kind == ldap.ReplaceAttribute:
		e.drop(name, func(string) bool { return true })
	}
	had, given, texts := foldedSet(e.values(name)), map[string]bool{}, make([]string, len(values))
	for i, packet := range values {
		texts[i] = text(packet)
		value := fold(texts[i])
		switch {
		case kind == ldap.DeleteAttribute && (!had[value] || given[value]):
			return result{code: ldap.LDAPResultNoSuchAttribute, cause: name + " has no such value"}
		case kind != ldap.DeleteAttribute && (had[value] || given[value]):
			return result{code: ldap.LDAPResultAttributeOrValueExists, cause: name + " has that value already"}
		}
		given[value] = true
	}
	if kind == ldap.DeleteAttribute {
		e.drop(name, func(value string) bool { return given[fold(value)] })
	} else {
		e.add(name, texts...)
	}
	return result{}
}

func (e *entry) has(attribute, value string) bool {
	return slices.ContainsFunc(e.values(attribute), func(other string) bool { return fold(other) == fold(value) })
}

func (e *entry) drop(attribute string, goes func(value string) bool) {
	for i := range e.attributes {
		if strings.EqualFold(e.attributes[i].Name, attribute) {
			e.attributes[i].Values = slices.DeleteFunc(e.attributes[i].Values, goes)
		}
	}
	e.attributes = slices.DeleteFunc(e.attributes, func(a mocks.Attribute) bool { return len(a.Values) == 0 })
}

// keep stores a changed entry as a user, without the attributes that every entry of that name has anyway.
func (t *tree) keep(username string, changed *entry) result {
	user := mocks.User{Username: username}
	bare := t.person(user)
	for _, attribute := range changed.attributes {
		isPassword, isLevel := strings.EqualFold(attribute.Name, passwordAttribute), strings.EqualFold(attribute.Name, LevelAttribute)
		switch {
		case (isPassword || isLevel) && len(attribute.Values) > 1:
			return result{code: ldap.LDAPResultConstraintViolation, cause: attribute.Name + " takes one value"}
		case isPassword:
			user.Password = attribute.Values[0]
		case isLevel:
			user.Level = attribute.Values[0]
			if _, err := loa.Parse(user.Level); err != nil {
				return result{code: ldap.LDAPResultInvalidAttributeSyntax, cause: err.Error()}
			}
		case slices.ContainsFunc(attribute.Values, func(value string) bool { return !bare.has(attribute.Name, value) }):
			user.Attributes = append(user.Attributes, attribute)
		}
	}
	t.listed.write(username, &user)
	return result{}
}
