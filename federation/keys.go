package federation

import (
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/xmlsec"
)

// keyOf is called concurrently.
func (g *ground) keyOf(party *scenario.Party) (xmlsec.KeyPair, error) {
	return g.keys.Key(party.Name, state.KeyType(party.Entity.Key.Value))
}
