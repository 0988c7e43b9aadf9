package daemon

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestBanWithNoTimeLeavesPastDataAlone(t *testing.T) {
	config := newConfig(t)
	config.Engine.Window = time.Hour
	r := start(t, config)
	r.post(block("b", 10, 10, 10_000)...)
	receipt, err := r.Updates(t.Context(), strings.NewReader(`{"op":"remove_vertex","vertex":"b-s0"}`+"\n"+add("too", "old", 1)))
	if err != nil || receipt.Held != 1 || receipt.Outdated != 1 || receipt.Accepted != 2 {
		t.Errorf("receipt = %+v, %v", receipt, err)
	}
	r.stop()

	r = start(t, config)
	r.post(add("ann", "bob", 10_060))
	if s := r.status(); s.Edges != 91 || s.Time.Unix() != 10_060 {
		t.Errorf("status = %+v", s)
	}
}

func TestHeldUpdateOutlivesARestartAndGetsItsTimeBack(t *testing.T) {
	config := newConfig(t)
	config.Engine.Window = time.Hour
	r := start(t, config)
	r.post(block("b", 10, 10, 10_000)...)
	r.post(add("first", "x", 90_000))
	r.stop()

	r = start(t, config)
	r.post(add("second", "x", 90_001), add("third", "x", 90_002))
	if s := r.status(); s.Edges != 3 || s.Seq != 103 {
		t.Errorf("status = %+v", s)
	}
}

func TestMistypedWindowCanBeUndone(t *testing.T) {
	config := newConfig(t)
	config.Engine.Window = 30 * 24 * time.Hour
	r := start(t, config)
	r.post(append(block("b", 10, 10, 1000), add("ann", "bob", 90_000))...)
	r.stop()

	mistyped := config
	mistyped.Engine.Window = 30 * time.Minute
	var backups []string
	for range 2 { // the second start has nothing more to lose
		r = start(t, mistyped)
		for _, entry := range r.logs.FilterMessageSnippet("a backup was made").All() {
			backups = append(backups, fmt.Sprint(entry.ContextMap()["backup"]))
		}
		r.stop()
	}
	if len(backups) != 1 {
		t.Fatalf("backups = %v", backups)
	}
	config.Data = backups[0]
	if s := start(t, config).status(); s.Edges != 101 {
		t.Errorf("from the backup, status = %+v", s)
	}
}

func TestGroupCanReachItsSocketInsideTheStore(t *testing.T) {
	config := newConfig(t)
	config.Socket, config.SocketMode, config.SocketGroup = filepath.Join(config.Data, "run", "sock"), 0o660, fmt.Sprint(os.Getgid())
	outer := filepath.Dir(config.Data)
	r := start(t, config)
	if warned := r.logs.FilterMessageSnippet("a folder keeps").All(); len(warned) != 1 || warned[0].ContextMap()["folder"] != outer {
		t.Errorf("only %s is closed, and the warnings are %v", outer, warned)
	}
	for _, folder := range []string{config.Data, filepath.Dir(config.Socket)} {
		if mode, _ := modeAndGroup(folder); mode.Perm() != 0o710 {
			t.Errorf("%s has mode %s", folder, mode)
		}
	}
}
