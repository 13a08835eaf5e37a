package directory

import (
	"bufio"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
)

const (
	maxMessage  = 64 << 10
	idleTimeout = 15 * time.Minute

	oidDisconnection = "1.3.6.1.4.1.1466.20036"
	oidWhoAmI        = "1.3.6.1.4.1.4203.1.11.3"
	// The tags of an extended response's name and value.
	tagResponseName, tagResponseValue = 10, 11
)

var errTooLarge = fmt.Errorf("the message is larger than the limit of %d KiB", maxMessage>>10)

// connection serves one client's requests in turn.
type connection struct {
	conn net.Conn
	in   *bufio.Reader
	out  *bufio.Writer
	tree *tree
	// admit runs a bind under the directory's conditions, or reports false.
	admit func(bind func()) bool
	// boundDN is empty while the client is anonymous.
	boundDN string
	manages bool
}

func newConnection(conn net.Conn, entries *tree, admit func(func()) bool) *connection {
	return &connection{conn: conn, in: bufio.NewReader(conn), out: bufio.NewWriter(conn), tree: entries, admit: admit}
}

func (c *connection) serve() {
	for c.conn.SetDeadline(time.Now().Add(idleTimeout)) == nil {
		if _, err := c.in.Peek(1); err != nil {
			return
		}
		message, err := c.read()
		if err != nil {
			c.disconnect(err)
			return
		}
		if open := c.handle(message); c.out.Flush() != nil || !open {
			return
		}
	}
}

// read returns an LDAPMessage that has an ID and an operation.
func (c *connection) read() (*ber.Packet, error) {
	// Text, such as HTTP sent to the wrong port, would otherwise pass for the start of a long message.
	if first, _ := c.in.Peek(1); first[0] != byte(ber.TypeConstructed)|byte(ber.TagSequence) {
		return nil, errors.New("not a sequence")
	}
	limited := &io.LimitedReader{R: c.in, N: maxMessage}
	message, err := ber.ReadPacket(limited)
	if err != nil && limited.N == 0 {
		return nil, errTooLarge
	}
	if err != nil {
		return nil, err
	}
	if len(message.Children) < 2 || number(message.Children[0]) < 1 || message.Children[1].ClassType != ber.ClassApplication {
		return nil, errors.New("not an LDAP message")
	}
	return message, nil
}

// handle answers one message and reports whether the connection stays open.
func (c *connection) handle(message *ber.Packet) bool {
	id, operation := number(message.Children[0]), message.Children[1]
	responseTag := operation.Tag + 1
	switch operation.Tag {
	case ldap.ApplicationUnbindRequest:
		return false
	case ldap.ApplicationAbandonRequest:
		return true // every earlier request has been answered
	case ldap.ApplicationSearchRequest:
		responseTag = ldap.ApplicationSearchResultDone
	case ldap.ApplicationBindRequest, ldap.ApplicationExtendedRequest, ldap.ApplicationCompareRequest,
		ldap.ApplicationAddRequest, ldap.ApplicationDelRequest, ldap.ApplicationModifyRequest, ldap.ApplicationModifyDNRequest:
	default:
		c.disconnect(nil)
		return false
	}
	var outcome result
	var more []*ber.Packet
	switch {
	case len(message.Children) > 2 && slices.ContainsFunc(message.Children[2].Children, isCritical):
		outcome = result{code: ldap.LDAPResultUnavailableCriticalExtension, cause: "this directory has no controls"}
	case operation.Tag == ldap.ApplicationBindRequest:
		if !c.admit(func() { outcome = c.bind(operation.Children) }) {
			c.boundDN, c.manages, outcome = "", false, result{code: ldap.LDAPResultUnavailable, cause: "this mock failed on purpose, as its error rate asks"}
		}
	case operation.Tag == ldap.ApplicationSearchRequest:
		outcome = c.tree.search(operation.Children, c.boundDN != "", func(found *ber.Packet) { c.send(id, found) })
	case operation.Tag == ldap.ApplicationExtendedRequest:
		outcome, more = c.extended(operation.Children)
	case c.tree.manager == nil:
		outcome = result{code: ldap.LDAPResultUnwillingToPerform, cause: "this directory only binds and searches"}
	case !c.manages:
		outcome = result{code: ldap.LDAPResultInsufficientAccessRights, cause: "only the manager may write"}
	default:
		outcome = c.tree.write(operation)
	}
	c.send(id, outcome.encode(responseTag, more...))
	return true
}

func isCritical(control *ber.Packet) bool {
	return len(control.Children) > 1 && isTrue(control.Children[1])
}

// bind leaves the client anonymous unless it succeeds (RFC 4511 4.2.1).
func (c *connection) bind(fields []*ber.Packet) result {
	c.boundDN, c.manages = "", false
	if len(fields) != 3 {
		return malformed("bind request")
	}
	name, password := text(fields[1]), text(fields[2])
	dn, err := c.tree.bindName(name)
	switch {
	case number(fields[0]) != 3:
		return result{code: ldap.LDAPResultProtocolError, cause: fmt.Sprintf("the version is %d: only LDAP version 3 is spoken here", number(fields[0]))}
	case fields[2].Tag != 0:
		return result{code: ldap.LDAPResultAuthMethodNotSupported, cause: "only simple bind is supported"}
	case name == "" && password == "":
		return result{}
	case err != nil:
		return result{code: ldap.LDAPResultInvalidDNSyntax, cause: fmt.Sprintf("%.200q is no DN: %s", name, c.tree.expectedName())}
	case password == "":
		return result{code: ldap.LDAPResultUnwillingToPerform, cause: "a bind with a name needs a password"} // RFC 4513 5.1.2
	}
	if manager := c.tree.manager; manager != nil && manager.dn.EqualFold(dn) {
		if subtle.ConstantTimeCompare([]byte(manager.user.Password), []byte(password)) == 1 {
			c.boundDN, c.manages = manager.name, true
			return result{}
		}
	} else if found, ok := c.tree.find(dn); ok && found.user.Username != "" {
		if _, ok := c.tree.users.Authenticate(found.user.Username, password); ok {
			if c.tree.active && disabled(found) {
				return result{code: ldap.LDAPResultInvalidCredentials, cause: "the account is disabled, data 533"}
			}
			c.boundDN = found.name
			return result{}
		}
	}
	return result{code: ldap.LDAPResultInvalidCredentials, cause: c.tree.whyNotBound(name, dn)}
}

// extended knows "Who am I?" (RFC 4532) and nothing else (RFC 4511 4.12).
func (c *connection) extended(fields []*ber.Packet) (result, []*ber.Packet) {
	if len(fields) == 0 || text(fields[0]) != oidWhoAmI {
		return result{code: ldap.LDAPResultProtocolError, cause: "unsupported extended operation"}, nil
	}
	identity := ""
	if c.boundDN != "" {
		identity = "dn:" + c.boundDN
	}
	return result{}, []*ber.Packet{tagged(tagResponseValue, identity)}
}

// disconnect sends the Notice of Disconnection (RFC 4511 4.4.1).
func (c *connection) disconnect(cause error) {
	notice := malformed("message")
	if errors.Is(cause, errTooLarge) {
		notice.cause = cause.Error()
	}
	c.send(0, notice.encode(ldap.ApplicationExtendedResponse, tagged(tagResponseName, oidDisconnection)))
	_ = c.out.Flush() // the connection ends either way
}

func (c *connection) send(id int64, operation *ber.Packet) {
	message := sequence(ber.NewInteger(ber.ClassUniversal, ber.TypePrimitive, ber.TagInteger, id, ""), operation)
	_, _ = c.out.Write(message.Bytes()) // Flush reports the error
}
