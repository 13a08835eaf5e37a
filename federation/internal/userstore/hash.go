package userstore

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

// Hash is how a database holds passwords.
type Hash string

// The hashes. SHA256 is in hex, with no salt.
const (
	Bcrypt Hash = "bcrypt"
	SHA256 Hash = "sha256"
	Plain  Hash = "plain"
)

// of is for test accounts, whose passwords are published, so it takes the least cost.
func (h Hash) of(password string) (string, error) {
	switch h {
	case Bcrypt:
		hashed, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
		return string(hashed), err
	case SHA256:
		sum := sha256.Sum256([]byte(password))
		return hex.EncodeToString(sum[:]), nil
	}
	return password, nil
}

// matches returns an error for a stored value of another kind, which would otherwise look like a wrong password.
func (h Hash) matches(hashed, password string) (bool, error) {
	if hashed == "" || password == "" {
		return false, nil
	}
	unfit := fmt.Errorf("the stored password is no %s hash: expected password-hash to say what it is", h)
	switch h {
	case Bcrypt:
		err := bcrypt.CompareHashAndPassword([]byte(hashed), []byte(password))
		if err != nil && !errors.Is(err, bcrypt.ErrMismatchedHashAndPassword) {
			return false, unfit
		}
		return err == nil, nil
	case SHA256:
		if sum, err := hex.DecodeString(hashed); err != nil || len(sum) != sha256.Size {
			return false, unfit
		}
		hashed = strings.ToLower(hashed)
	}
	typed, err := h.of(password)
	return subtle.ConstantTimeCompare([]byte(hashed), []byte(typed)) == 1, err
}
