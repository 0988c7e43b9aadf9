package tests

import (
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// checkRefusal runs a daemon that must exit with status 1 and say why.
func checkRefusal(t *testing.T, want string, flags ...string) {
	t.Helper()
	if _, stderr, status := thicket(t, "", append([]string{"serve"}, flags...)...); status != 1 || !strings.Contains(stderr, want) {
		t.Errorf("status %d, want 1 and %q in: %s", status, want, stderr)
	}
}

func TestSecondDaemonIsRefused(t *testing.T) {
	t.Parallel()
	first, second := serve(t), newServer(t)
	checkRefusal(t, "another daemon holds the store", "--data", first.data, "--socket", second.socket)
	checkRefusal(t, "another daemon is already listening", "--data", second.data, "--socket", first.socket)
	first.post(`{"src":"ann","dst":"bob"}`)

	if _, stderr, status := thicket(t, "", "verify", "--data", first.data); status != 1 || !strings.Contains(stderr, "another daemon") {
		t.Errorf("verify of a store in use: status %d: %s", status, stderr)
	}
}

func TestUnusablePathsAreRefused(t *testing.T) {
	t.Parallel()
	s, documents := newServer(t), t.TempDir()
	letter := filepath.Join(filepath.Dir(s.socket), "letter")
	for _, path := range []string{letter, filepath.Join(documents, "letter")} {
		must(t, os.WriteFile(path, []byte("dear"), 0o600))
	}
	checkRefusal(t, "is not a socket", "--data", s.data, "--socket", letter)
	checkRefusal(t, "too long", "--data", s.data, "--socket", s.socket+strings.Repeat("x", 200))
	checkRefusal(t, "not a Thicket store", "--data", documents, "--socket", s.socket)
	checkRefusal(t, "cannot hold a store", "--data", letter, "--socket", s.socket)
	if text, err := os.ReadFile(letter); err != nil || string(text) != "dear" {
		t.Errorf("the file now holds %q, %v", text, err)
	}
	if _, err := os.Stat(s.data); err == nil {
		t.Error("a daemon that could not listen made a store")
	}
}

// readFolder returns a folder's files by name.
func readFolder(t *testing.T, folder string) map[string]string {
	entries, err := os.ReadDir(folder)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		must(t, err)
		files[entry.Name()] = string(content)
	}
	return files
}

func TestUnsuitableStoreIsRefusedAndUntouched(t *testing.T) {
	t.Parallel()
	sound, next := serve(t, strictFlags...), mixedUpdates(8, 100)
	sound.post(next(2000)...)
	sound.stop()
	sound.start() // which moves those into a table
	sound.post(next(2000)...)
	sound.kill()

	halve := func(b []byte) []byte { return b[:len(b)/2] }
	for name, c := range map[string]struct {
		files   string
		change  func([]byte) []byte
		flags   []string
		refusal string
	}{
		"a flipped bit":     {"*.sst", func(b []byte) []byte { b[len(b)/3] ^= 1; return b }, nil, "restore a backup"},
		"a truncated table": {"*.sst", halve, nil, "restore a backup"},
		"a truncated log":   {"*.log", halve, nil, "restore a backup"},
		"a newer format":    {"THICKET", func([]byte) []byte { return []byte("thicket store, format 99\n") }, nil, "run a newer one"},
		"a longer window":   {"none", nil, []string{"--window", "30d"}, "--accept-change"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newServer(t)
			must(t, os.CopyFS(s.data, os.DirFS(sound.data)))
			paths, err := filepath.Glob(filepath.Join(s.data, c.files))
			must(t, err)
			for _, path := range paths {
				content, err := os.ReadFile(path)
				must(t, err)
				must(t, os.WriteFile(path, c.change(content), 0o600))
			}

			before := readFolder(t, s.data)
			checkRefusal(t, c.refusal, slices.Concat([]string{"--data", s.data, "--socket", s.socket}, strictFlags, c.flags)...)
			if _, stderr, status := thicket(t, "", "verify", "--data", s.data); (status == 1) != (len(paths) > 0) {
				t.Errorf("verify: status %d: %s", status, stderr)
			}
			if !maps.Equal(readFolder(t, s.data), before) {
				t.Error("the store was changed")
			}
		})
	}
}

func TestInfluenceFile(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "influence.csv")
	s := newServer(t, "--influence-file", file)
	checkRefusal(t, "--influence-file", "--data", s.data, "--socket", s.socket, "--influence-file", file)

	must(t, os.WriteFile(file, []byte("\ufeffvertex,influence\r\nann,0.25\r\n\"b, b\",3\r\n"), 0o600))
	s.start()
	s.post(`{"src":"ann","dst":"b, b"}`)
	for id, want := range map[string]float64{"ann": 0.25, "b, b": 3} {
		if got, err := s.client.Vertex(t.Context(), querysock.VertexQuery{Vertex: id}); err != nil || got.Influence != want || got.Seq != 1 {
			t.Errorf("%s: %+v, %v", id, got, err)
		}
	}
}

func TestSocketModeAndGroup(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]os.FileMode{
		"": 0o600, "--socket-mode 0666": 0o666, "--socket-group " + strconv.Itoa(os.Getgid()): 0o660,
	} {
		s := serve(t, strings.Fields(flags)...)
		for path, want := range map[string]os.FileMode{s.socket: want, s.data: 0o700} {
			if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
				t.Errorf("with %q, %s is %v, %v; want %v", flags, filepath.Base(path), info.Mode(), err, want)
			}
		}
		s.stop()
		if _, err := os.Lstat(s.socket); err == nil {
			t.Error("the socket outlived its daemon")
		}
	}
}

func TestBackupRestores(t *testing.T) {
	t.Parallel()
	next, live, restored := mixedUpdates(6, 100), serve(t, strictFlags...), newServer(t, strictFlags...)
	live.post(next(3000)...)
	if stdout, stderr, status := thicket(t, "", "backup", "--socket", live.socket, restored.data); status != 0 || !strings.Contains(stdout, "seq 3000") {
		t.Fatalf("backup: status %d: %s%s", status, stdout, stderr)
	}
	if _, stderr, status := thicket(t, "", "backup", "--socket", live.socket, restored.data); status != 1 || !strings.Contains(stderr, "exists") {
		t.Errorf("a backup over another: status %d: %s", status, stderr)
	}
	if _, stderr, status := thicket(t, "", "backup", "--socket", live.socket, filepath.Join(live.logFile, "copy")); status != 1 || !strings.Contains(stderr, "cannot") {
		t.Errorf("a backup under a file: status %d: %s", status, stderr)
	}
	later := next(500)
	live.post(later...)

	checkVerifies(t, "--data", restored.data)
	restored.start()
	restored.post(later...)
	checkSameState(t, restored, live)
}

func TestSystemdHearsOfReadinessAndStopping(t *testing.T) {
	t.Parallel()
	s := newServer(t)
	address := &net.UnixAddr{Net: "unixgram", Name: s.socket + ".notify"}
	systemd, err := net.ListenUnixgram(address.Net, address)
	must(t, err)
	defer systemd.Close()
	must(t, systemd.SetReadDeadline(time.Now().Add(patience)))
	expect := func(want string) {
		message := make([]byte, 64)
		n, err := systemd.Read(message)
		if err != nil || string(message[:n]) != want {
			t.Fatalf("systemd heard %q, %v; want %s", message[:n], err, want)
		}
	}

	s.env = []string{"NOTIFY_SOCKET=" + address.Name}
	s.launch()
	expect("READY=1")
	s.signal(syscall.SIGHUP) // harmless without --ignore
	s.post(`{"src":"ann","dst":"bob"}`)
	s.stop()
	expect("STOPPING=1")
}
