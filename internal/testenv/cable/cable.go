// Package cable relays TCP on loopback, and lets a test cut or freeze it. Only tests may import it.
package cable

import (
	"net"
	"sync"
	"testing"
)

// State is what becomes of the traffic.
type State string

// The states. Down resets every connection. Frozen takes connections and bytes, and passes nothing on.
const (
	Up     State = "up"
	Down   State = "down"
	Frozen State = "frozen"
)

// Cable leads to one server.
type Cable struct {
	// Address is the HOST:PORT to use in place of the server's.
	Address string

	mutex sync.Mutex
	state State
	open  map[net.Conn]bool
	made  int
}

// To returns a cable to the server at HOST:PORT, which lasts until the test ends.
func To(t testing.TB, server string) *Cable {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	c := &Cable{Address: listener.Addr().String(), state: Up, open: map[net.Conn]bool{}}
	t.Cleanup(func() {
		listener.Close()
		c.Set(Down)
	})
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go c.serve(near, server)
		}
	}()
	return c
}

// Set changes the state. A connection that lost bytes while Frozen stays dead, as after a partition.
func (c *Cable) Set(state State) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.state = state; state == Down {
		for connection := range c.open {
			connection.Close()
		}
		clear(c.open)
	}
}

// Connections returns how many have been made so far.
func (c *Cable) Connections() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.made
}

func (c *Cable) admit(connection net.Conn) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.open[connection] = true
	c.made++
	return c.state != Down
}

func (c *Cable) frozen() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.state == Frozen
}

func (c *Cable) serve(near net.Conn, server string) {
	defer near.Close()
	if !c.admit(near) {
		return
	}
	far, err := net.Dial("tcp", server)
	if err != nil {
		return
	}
	go c.pass(far, near)
	c.pass(near, far)
}

func (c *Cable) pass(to, from net.Conn) {
	defer to.Close()
	buffer, dead := make([]byte, 32<<10), false
	for {
		n, err := from.Read(buffer)
		if dead = dead || c.frozen(); !dead {
			_, _ = to.Write(buffer[:n]) // the other direction notices a failure
		}
		if err != nil {
			return
		}
	}
}
