package loadtest

import (
	"errors"
	"reflect"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
)

// targetPrefix begins a setting of outside software, as in target.issuer.
const targetPrefix = "target."

// setTargetKey changes one variant's target, whose journeys must stay the same.
func (p *Plan) setTargetKey(key, value string) error {
	if _, isClient := p.external.(rpTarget); isClient {
		return errors.New("the settings of an OpenID Connect client cannot be swept, since one test provider serves the whole test")
	}
	changed := p.external.target()
	override := yamlfile.Override{Path: []string{key}, Value: value, Source: targetPrefix + key + "=" + agent.WithoutSecrets(value)}
	if err := yamlfile.Decode(key, []byte("{}"), &changed, override); err != nil {
		return err
	}
	switch key {
	case "metadata":
		changed.Metadata = resolveLocal(p.file, changed.Metadata)
	case "login":
		changed.Login = resolveLocal(p.file, changed.Login)
	}
	external, err := changed.ofItsKind()
	if err != nil {
		return err
	}
	if reflect.TypeOf(external) != reflect.TypeOf(p.external) {
		return errors.New("that would make the target another kind of software: expected a key of its own kind")
	}
	p.external = external
	return nil
}
