package main

import (
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// timerSlack is several RSA operations long. Any timer of the process may be that late.
const timerSlack = 2 * time.Millisecond

// relaxTimers starts the program again with more timer slack, which saves the proxy about a tenth of its CPU.
//
// Go's monitor thread wakes every 20 µs for as long as it finds calls into libcrypto to take processors from.
// With slack it finds none, and backs off. A thread can set only its own slack, and that one starts before
// any code of ours, so it has to inherit it. If any step fails, the program goes on as it is.
func relaxTimers() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	relaxed := func() bool {
		slack, err := unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0)
		return err == nil && time.Duration(slack) >= timerSlack
	}
	program, err := os.Executable()
	if err != nil || relaxed() {
		return
	}
	if unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(timerSlack), 0, 0, 0) == nil && relaxed() {
		_ = unix.Exec(program, os.Args, os.Environ())
	}
}
