package web

import (
	"crypto/subtle"
	"errors"
	"net/http"
)

// SameSecret compares in constant time.
func SameSecret(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// AdminPasswordField is the part of a form that CheckAdminPassword reads.
const AdminPasswordField = `<label for="password">Administrator's password</label><input type="password" id="password" name="password" autocomplete="off">`

// CheckAdminPassword refuses a form that lacks the administrator's password. Since each form has it, none needs a CSRF token.
func CheckAdminPassword(r *http.Request, password string) error {
	if password == "" || !SameSecret(r.PostFormValue("password"), password) {
		return errors.New("the administrator's password is wrong")
	}
	return nil
}
