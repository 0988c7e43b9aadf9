package tests

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/thicket-graph/thicket/internal/kafkatest"
)

// An ownBroker belongs to one test, which may crash and freeze it. It keeps its port and its topics.
type ownBroker interface {
	address() string
	start()
	crash()
	freeze() (thaw func()) // its connections stay open
}

// onOwnBrokers runs a test on a broker of each kind that has not been started yet.
func onOwnBrokers(t *testing.T, test func(*testing.T, ownBroker)) {
	t.Parallel()
	t.Run("fake", func(t *testing.T) { t.Parallel(); test(t, newOwnFake(t)) })
	t.Run("apache", func(t *testing.T) { t.Parallel(); test(t, newOwnApache(t)) })
}

// unusedPort picks from below the range that the kernel hands out, so the port stays free while its server is down.
func unusedPort() int {
	for {
		port := 10_000 + rand.IntN(10_000)
		if listener, err := net.Listen("tcp", loopback(port)); err == nil && listener.Close() == nil {
			return port
		}
	}
}

func loopback(port int) string { return fmt.Sprint("127.0.0.1:", port) }

type ownFake struct {
	t       *testing.T
	port    int
	storage string
	cluster *kfake.Cluster
	frozen  sync.RWMutex
}

func newOwnFake(t *testing.T) *ownFake {
	return &ownFake{t: t, port: unusedPort(), storage: t.TempDir()}
}

func (b *ownFake) address() string { return loopback(b.port) }
func (b *ownFake) crash()          { b.cluster.Close() }

func (b *ownFake) start() {
	b.cluster = kafkatest.Fake(b.t, kfake.Ports(b.port), kfake.DataDir(b.storage),
		kfake.ListenFn(func(network, address string) (net.Listener, error) {
			listener, err := net.Listen(network, address)
			return freezableListener{listener, &b.frozen}, err
		})).Fake
}

func (b *ownFake) freeze() (thaw func()) {
	b.frozen.Lock()
	thaw = sync.OnceFunc(b.frozen.Unlock)
	b.t.Cleanup(thaw)
	return thaw
}

type freezableListener struct {
	net.Listener
	frozen *sync.RWMutex
}

func (l freezableListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return freezableConn{conn, l.frozen}, err
}

type freezableConn struct {
	net.Conn
	frozen *sync.RWMutex
}

func (c freezableConn) Write(data []byte) (int, error) {
	c.frozen.RLock()
	defer c.frozen.RUnlock()
	return c.Conn.Write(data)
}

type ownApache struct {
	t         *testing.T
	port      int
	folder    string
	arguments []string // of kafka.sh

	script   *exec.Cmd
	lifeline io.Closer
}

func newOwnApache(t *testing.T) *ownApache {
	kafkatest.Apache(t) // whoever gives a broker has what it takes to run another
	b := &ownApache{t: t, port: unusedPort(), folder: t.TempDir()}
	b.arguments = []string{"log.dirs=" + filepath.Join(b.folder, "data"), "broker.session.timeout.ms=3000", "broker.heartbeat.interval.ms=500"}
	t.Cleanup(b.crash)
	return b
}

func (b *ownApache) address() string { return loopback(b.port) }

func (b *ownApache) start() {
	log, err := os.Create(filepath.Join(b.folder, "log"))
	must(b.t, err)
	defer log.Close()

	// The broker lives as long as its standard input, so not even a killed test leaves it behind.
	b.script = exec.Command("sh", append([]string{"-c", `./kafka.sh "$@" & read -r _; kill $!; wait`, "sh", fmt.Sprint(b.port)}, b.arguments...)...)
	b.script.Env = append(os.Environ(), "JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1")
	b.script.Stdout, b.script.Stderr, b.script.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true}
	b.lifeline, err = b.script.StdinPipe()
	must(b.t, err)
	must(b.t, b.script.Start())

	for deadline := time.Now().Add(5 * patience); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if conn, err := net.Dial("tcp", b.address()); err == nil {
			conn.Close()
			return
		}
	}
	text, _ := os.ReadFile(log.Name())
	b.t.Fatalf("Apache Kafka did not start:\n%s", text)
}

func (b *ownApache) crash() {
	if b.script != nil {
		b.lifeline.Close()
		_ = b.script.Wait() // its status is that of the kill
		b.script = nil
	}
}

func (b *ownApache) freeze() (thaw func()) {
	group := -b.script.Process.Pid
	must(b.t, syscall.Kill(group, syscall.SIGSTOP))
	thaw = sync.OnceFunc(func() { must(b.t, syscall.Kill(group, syscall.SIGCONT)) })
	b.t.Cleanup(thaw)
	return thaw
}
