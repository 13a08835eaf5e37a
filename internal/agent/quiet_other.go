//go:build !unix

package agent

import "net"

// Here only a goroutine can see that a server has closed an idle connection, so Lean leaves everything to net/http.
const seesIdleClose = false

func isQuiet(net.Conn) bool { return false }

func awaitAnswer(net.Conn) {}
