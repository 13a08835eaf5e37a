package metadirectory

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/go-ldap/ldap/v3"
)

const (
	keyAttribute = "employeeNumber"
	// An account without this mark is never changed or closed.
	markAttribute, mark = "description", "Made by the metadirectory"
	pageSize            = 500
)

// account is an entry of the directory.
type account struct {
	*ldap.Entry
	username string
	// key is empty for one that the metadirectory did not make.
	key string
}

func (m *Metadirectory) accounts(ctx context.Context) (accounts []account, err error) {
	var found *ldap.SearchResult
	err = m.config.Directory.Use(ctx, func(conn *ldap.Conn) (err error) {
		found, err = conn.SearchWithPaging(&ldap.SearchRequest{BaseDN: m.config.BaseDN, Scope: ldap.ScopeWholeSubtree, Filter: "(uid=*)"}, pageSize)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("listing the accounts in %s: %w", m.config.BaseDN, err)
	}
	for _, entry := range found.Entries {
		a := account{Entry: entry, username: fold(entry.GetEqualFoldAttributeValue(usernameColumn))}
		if slices.Contains(entry.GetEqualFoldAttributeValues(markAttribute), mark) {
			a.key = fold(entry.GetEqualFoldAttributeValue(keyAttribute))
		}
		accounts = append(accounts, a)
	}
	return accounts, nil
}

func (m *Metadirectory) create(ctx context.Context, p *person) error {
	request := ldap.NewAddRequest("uid="+p.username+",ou=people,"+m.config.BaseDN, nil)
	attributes := m.attributesOf(p)
	maps.Copy(attributes, map[string][]string{
		"objectClass": {"inetOrgPerson", "eduPerson", "extensibleObject"}, "userPassword": {m.config.Password},
		usernameColumn: {p.username}, keyAttribute: {p.key}, markAttribute: {mark},
	})
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		if len(attributes[name]) > 0 {
			request.Attribute(name, attributes[name])
		}
	}
	return m.config.Directory.Use(ctx, func(conn *ldap.Conn) error { return conn.Add(request) })
}

// update returns the names of the attributes that it had to change.
func (m *Metadirectory) update(ctx context.Context, a account, p *person) (changed []string, err error) {
	request, attributes := ldap.NewModifyRequest(a.DN, nil), m.attributesOf(p)
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		if !sameValues(a.GetEqualFoldAttributeValues(name), attributes[name]) {
			request.Replace(name, attributes[name])
			changed = append(changed, name)
		}
	}
	if len(changed) == 0 {
		return nil, nil
	}
	return changed, m.config.Directory.Use(ctx, func(conn *ldap.Conn) error { return conn.Modify(request) })
}

func (m *Metadirectory) remove(ctx context.Context, a account) error {
	return m.config.Directory.Use(ctx, func(conn *ldap.Conn) error { return conn.Del(ldap.NewDelRequest(a.DN, nil)) })
}
