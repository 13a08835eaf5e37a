package scenario

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/identity/totp"
)

// Number stands for a generated user's number.
const Number = "{n}"

// Users is the test accounts of one party.
type Users struct {
	Listed     []User `yaml:"users"`
	Generated  *User  `yaml:"generated"`
	HashRounds Rounds `yaml:"hash-rounds"`
}

// Rounds is the cost of a password hash.
type Rounds int

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rounds) UnmarshalText(text []byte) error {
	rounds, err := strconv.Atoi(string(text))
	if err != nil || rounds < 0 || rounds > 10_000_000 {
		return fmt.Errorf("found %q: expected a whole number up to 10000000, such as 600000", text)
	}
	*r = Rounds(rounds)
	return nil
}

// User is a test account.
type User struct {
	At       textfile.Position
	Username string `yaml:"username,required"`
	Password string `yaml:"password,required"`
	// TOTPSecret is for a login method that asks for a one-time code.
	TOTPSecret string     `yaml:"totp-secret"`
	Attributes Attributes `yaml:"attributes"`
	// Level is the one that the user was registered at.
	Level loa.Level `yaml:"level"`
}

func (u *Users) check() error {
	lines := map[string]int{}
	all := u.Listed
	if u.Generated != nil {
		if strings.Count(u.Generated.Username, Number) != 1 {
			return u.Generated.At.Errorf("the generated username is %q: expected %s in it once, such as user-%[2]s", u.Generated.Username, Number)
		}
		all = append([]User{*u.Generated}, all...)
	}
	for _, user := range all {
		if user.Username == "" || user.Password == "" {
			return user.At.Errorf("a username or password is empty: expected text")
		}
		if _, err := totp.NewGenerator(user.TOTPSecret); err != nil {
			return user.At.Errorf("totp-secret: %w", err)
		}
		if line, taken := lines[user.Username]; taken {
			return user.At.Errorf("the user %q is already on line %d: expected each username once", user.Username, line)
		}
		lines[user.Username] = user.At.Line
	}
	return nil
}

// Nth returns the username of a generated user.
func (u *Users) Nth(n int) string {
	return strings.Replace(u.Generated.Username, Number, strconv.Itoa(n), 1)
}

func (u *Users) account(username string) (User, bool) {
	for _, user := range u.Listed {
		if user.Username == username {
			return user, true
		}
	}
	if u.Generated == nil {
		return User{}, false
	}
	prefix, suffix, _ := strings.Cut(u.Generated.Username, Number)
	n, err := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(username, prefix), suffix))
	return *u.Generated, err == nil && n >= 0 && u.Nth(n) == username
}

// Account returns the credentials that go with a username at whichever party has it.
func (s *Scenario) Account(username string) (found User, err error) {
	for _, party := range s.Parties {
		if party.Users == nil {
			continue
		}
		user, has := party.Users.account(username)
		if has && found.Password != "" && user.Password != found.Password {
			return User{}, fmt.Errorf("several parties have a user %q, with different passwords: expected a password here", username)
		}
		if has {
			found.Password, found.TOTPSecret = user.Password, cmp.Or(found.TOTPSecret, user.TOTPSecret)
		}
	}
	if found.Password == "" {
		return User{}, fmt.Errorf("scenario %s has no user %q: expected one of its users, or a password here", s.Name.Value, username)
	}
	return found, nil
}

// CheckUser refuses a test account that a mock party does not have.
func (s *Scenario) CheckUser(name, username string) error {
	switch party := s.Party(name); {
	case party == nil || party.Users == nil || username == "":
		return fmt.Errorf("found %q: expected PARTY:USERNAME, of a party that has test accounts", strings.TrimSuffix(name+":"+username, ":"))
	case party.IdP != nil && party.IdP.LDAP != nil:
		return fmt.Errorf("%s has its users in %s: expected that party", name, party.IdP.LDAP.Directory.Value)
	case party.External != "" || party.UsersElsewhere():
		return fmt.Errorf("the users of %s are in outside software, which fedrig does not change", name)
	default:
		if _, has := party.Users.account(username); !has {
			return fmt.Errorf("%s has no user %q", name, username)
		}
	}
	return nil
}
