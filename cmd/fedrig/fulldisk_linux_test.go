package main

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/fedrig/fedrig/internal/agent"
)

// fillDisk makes every write to a file fail for the process, until the result is called.
func (i *invocation) fillDisk() (free func()) {
	var before unix.Rlimit
	limit := func(next, old *unix.Rlimit) {
		if err := unix.Prlimit(i.command.Process.Pid, unix.RLIMIT_FSIZE, next, old); err != nil {
			i.t.Fatal(err)
		}
	}
	limit(nil, &before)
	limit(&unix.Rlimit{Cur: 0, Max: before.Max}, nil)
	return func() { limit(&before, nil) }
}

func TestAFullDiskStopsChangesAndNotLogins(t *testing.T) {
	const unavailable = "cannot use its database"
	arguments := []string{"up", linkingScenario(t), "--state", t.TempDir(), "--listen", "127.0.0.1:0"}
	up := startFedrig(t, arguments...)
	root := up.root()
	owner := newLinker(t, nil, 1).link(root).must()

	free := up.fillDisk()
	newLinker(t, nil, 2).visit(root + "/members/").logIn("Home").sees(unavailable).visit(root + "/proxy/").sees("Not logged in").must()
	owner.do(func() error { return agent.Click(t.Context(), owner, "Remove", "Twitter") }).click("Remove").sees(unavailable).must()
	newLinker(t, nil, 1).isLinked(root).must()
	up.logs("disk I/O error")
	free()

	newLinker(t, nil, 2).link(root).must()
	up.kill()
	root = startFedrig(t, arguments...).root()
	newLinker(t, nil, 1).isLinked(root).must()
	newLinker(t, nil, 2).isLinked(root).must()
}
