package federation

import (
	"path/filepath"

	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

func (f *assembly) configurePartners(m *member, settings *mocks.SAML) error {
	page := m.settings.PartnersPage()
	if page == nil || !f.layout.serves(m.Name) {
		return nil
	}
	folder, err := f.dataFolder()
	settings.Partners = &mocks.Partners{
		Password: page.Password, File: filepath.Join(folder, m.Name+".partners.json"),
		Candidates: func() (documents [][]byte) {
			for _, other := range f.members {
				if role := other.settings.Role; m.settings.IdP != nil && role == scenario.RoleSP ||
					m.settings.SP != nil && (role == scenario.RoleIdP || role == scenario.RoleProxy) {
					documents = append(documents, other.saml.Metadata())
				}
			}
			return documents
		},
	}
	return err
}
