package loadtest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
)

func (e *externalOP) fetchKeys(ctx context.Context, send oidc.Sender) error {
	keys, err := oidc.FetchKeySet(ctx, send, e.KeysURI)
	if err == nil {
		e.keys.Store(&keys)
	}
	return err
}

// verifySignature fetches the keys again when it meets an unknown one (Core 10.1.1), at most once a second.
func (e *externalOP) verifySignature(ctx context.Context, send oidc.Sender, token oidc.JWT) error {
	if token.HasMAC() {
		return token.VerifyMAC(e.client.Secret)
	}
	if err := token.Verify(*e.keys.Load()); !errors.Is(err, oidc.ErrUnknownKey) {
		return err
	}
	e.fetching.Lock()
	defer e.fetching.Unlock()
	if time.Since(e.fetchedAt) > time.Second {
		if err := e.fetchKeys(ctx, send); err != nil {
			return err
		}
		e.fetchedAt = time.Now()
	}
	return token.Verify(*e.keys.Load())
}

// verifyIDToken applies the rules of Core 3.1.3.7 that hold for every ID token.
func (e *externalOP) verifyIDToken(ctx context.Context, send oidc.Sender, raw string) (oidc.Object, error) {
	token, err := oidc.ParseJWT(raw)
	if err == nil {
		err = e.verifySignature(ctx, send, token)
	}
	if claims, now := token.Claims, time.Now(); err == nil {
		err = errors.Join(oidc.ValidateIssuer(claims, e.Issuer), oidc.ValidateAudience(claims, e.client.ID), oidc.ValidateExpiry(claims, now), oidc.ValidateBegun(claims, "iat", now))
	}
	switch claims := token.Claims; {
	case err != nil:
	case claims.Has("azp") && claims.Text("azp") != e.client.ID:
		err = fmt.Errorf("its azp is %s: expected %q", claims.Show("azp"), e.client.ID)
	case claims.Text("sub") == "":
		err = fmt.Errorf("its sub is %s: expected a string", claims.Show("sub"))
	default:
		return claims, nil
	}
	return nil, fmt.Errorf("the ID token is refused: %w", err)
}
