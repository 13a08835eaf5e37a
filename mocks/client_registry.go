package mocks

import "crypto"

// Registrar changes the clients of a provider that is running. The handlers of the facebook, github, twitter
// and oidc packages are Registrars. It is safe for concurrent use.
type Registrar interface {
	// Clients returns the registered clients, by ID.
	Clients() []Client
	// PutClient registers a client, in place of any with its ID.
	PutClient(Client) error
	// RemoveClient stops a client from asking for logins and tokens.
	RemoveClient(id string)
}

// KeyRotator changes the signing key of a provider that is running. The handler of the oidc package is one.
type KeyRotator interface {
	// RotateKey signs with a key from now on. The one before it stays published.
	RotateKey(crypto.Signer) error
}
