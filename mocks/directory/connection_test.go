package directory

import (
	"bufio"
	"bytes"
	"net"
	"strings"
	"testing"
	"time"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/mocks"
)

type timeless struct{ net.Conn }

func (timeless) SetDeadline(time.Time) error { return nil }

func TestAMessagePastTheLimitIsRefusedByName(t *testing.T) {
	var answer bytes.Buffer
	request := sequence(octets(strings.Repeat("x", maxMessage))).Bytes()
	(&connection{conn: timeless{}, in: bufio.NewReader(bytes.NewReader(request)), out: bufio.NewWriter(&answer)}).serve()
	if !strings.Contains(answer.String(), "limit of 64 KiB") {
		t.Errorf("got %q", &answer)
	}
}

func FuzzAnyRequestGetsSoundAnswers(f *testing.F) {
	const base, user = "dc=example", "uid=test-user,ou=people,dc=example"
	integer := func(tag ber.Tag, n int64) *ber.Packet {
		return ber.NewInteger(ber.ClassUniversal, ber.TypePrimitive, tag, n, "")
	}
	one := integer(ber.TagInteger, 1)
	request := func(tag ber.Tag, fields ...*ber.Packet) []byte {
		return sequence(one, constructed(ber.ClassApplication, tag, fields...)).Bytes()
	}
	filter, err := ldap.CompileFilter("(&(|(uid=test-*r)(cn>=a))(!(mail=b))(objectClass=*))")
	if err != nil {
		f.Fatal(err)
	}
	mail := sequence(octets("mail"), constructed(ber.ClassUniversal, ber.TagSet, octets("a@b.example")))
	subtree, never := integer(ber.TagEnumerated, 2), integer(ber.TagEnumerated, 0)
	for _, seed := range [][]byte{
		request(ldap.ApplicationBindRequest, integer(ber.TagInteger, 3), octets(user), tagged(0, "test-password")),
		request(ldap.ApplicationSearchRequest, octets(base), subtree, never, one, one, ber.NewBoolean(ber.ClassUniversal, ber.TypePrimitive, ber.TagBoolean, false, ""), filter, sequence(octets("uid"))),
		request(ldap.ApplicationAddRequest, octets("uid=new,ou=people,"+base), sequence(mail)),
		request(ldap.ApplicationModifyRequest, octets(user), sequence(sequence(subtree, mail))),
		request(ldap.ApplicationExtendedRequest, tagged(0, oidWhoAmI)),
		sequence(one, ber.NewString(ber.ClassApplication, ber.TypePrimitive, ldap.ApplicationDelRequest, user, "")).Bytes(),
	} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, requests []byte, active bool) {
		users := mocks.Users{Listed: []mocks.User{{Username: "test-user", Password: "test-password"}}}
		entries, err := newTree(Config{BaseDN: base, Users: users, ActiveDirectory: active, ManagerPassword: "test-manager-password"})
		if err != nil {
			t.Fatal(err)
		}
		var answers bytes.Buffer
		(&connection{
			conn: timeless{}, in: bufio.NewReader(bytes.NewReader(requests)), out: bufio.NewWriter(&answers), tree: entries,
			admit: func(bind func()) bool { bind(); return true }, boundDN: entries.manager.name, manages: true,
		}).serve()
		if bytes.Contains(answers.Bytes(), []byte("-password")) && !bytes.Contains(requests, []byte("-password")) {
			t.Errorf("a password was given away: %q", &answers)
		}
		for answers.Len() > 0 {
			if answer, err := ber.ReadPacket(&answers); err != nil || len(answer.Children) != 2 {
				t.Fatalf("an answer is no LDAP message: %v", err)
			}
		}
	})
}
