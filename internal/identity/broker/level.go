package broker

import "github.com/fedrig/fedrig/internal/identity/loa"

// LevelPolicy gives a login its level, from the one that the upstream asserted.
type LevelPolicy func(method *Method, asserted loa.Level) loa.Level

// TrustedLevel is the sound LevelPolicy: what was asserted, up to what the method is trusted for.
func TrustedLevel(method *Method, asserted loa.Level) loa.Level {
	if asserted == loa.None {
		return method.Level
	}
	return min(asserted, method.MaxLevel())
}

// ClaimPolicy says what a site is told of a login's level, and whether that meets its request.
// The sound one is loa.Scale.Satisfy.
type ClaimPolicy func(requested *loa.RequestedContext, level loa.Level) (loa.Claim, bool)
