package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestOnlyAProxyThatIsAloneRelaxesItsTimers(t *testing.T) {
	for name, relaxed := range map[string]bool{"proxy": true, "idp": false} {
		up := startFedrig(t, "up", name, "--listen", "127.0.0.1:0", "--throwaway").prints("is up")
		slack, err := os.ReadFile(fmt.Sprintf("/proc/%d/timerslack_ns", up.command.Process.Pid))
		if up.signal(os.Interrupt).exits(0); os.IsPermission(err) {
			t.Skip("reading another process's timer slack needs CAP_SYS_NICE")
		}
		if got := strings.TrimSpace(string(slack)); err != nil || (got == fmt.Sprint(timerSlack.Nanoseconds())) != relaxed {
			t.Errorf("fedrig up %s has a slack of %s ns (%v)", name, got, err)
		}
	}
}

func TestAProxyAloneTakesItsScenarioFromAPipe(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "piped.yaml")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	up := startFedrig(t, "up", pipe, "--listen", "127.0.0.1:0", "--throwaway")
	if err := os.WriteFile(pipe, []byte("parties: {proxy: {proxy: {}}}"), 0o600); err != nil {
		t.Fatal(err)
	}
	up.prints("is up").signal(os.Interrupt).exits(0)
}
