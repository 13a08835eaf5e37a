package federation

import "github.com/fedrig/fedrig/federation/internal/wayf"

func (f *assembly) buildWAYF(m *member) error {
	var idps []wayf.IdP
	for _, name := range m.settings.WAYF.IdPs {
		idp := f.member(name.Value)
		idps = append(idps, wayf.IdP{EntityID: idp.EntityID, Title: idp.Title})
	}
	site := f.site(m, "mock discovery service")
	site.Accent = "#5b4a8a"
	m.handler = wayf.New(f.layout.base(m.Name), site, idps)
	return nil
}

// introduceWAYF lets an SP use a discovery service, and returns the IdPs that it lists by name.
func (f *assembly) introduceWAYF(m *member, sp []byte) (idps []*member, err error) {
	for _, name := range m.settings.WAYF.IdPs {
		idps = append(idps, f.member(name.Value))
	}
	return idps, m.handler.(*wayf.WAYF).Trust(sp)
}
