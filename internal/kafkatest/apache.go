package kafkatest

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"
)

// ApacheCluster returns Apache Kafka brokers that have not been started, or skips the test. Each is a controller too,
// so most must be up for anything to change.
func ApacheCluster(t testing.TB, brokers int) *Cluster {
	Apache(t) // whoever gives a broker has what it takes to run more
	c, port := new(Cluster), UnusedPorts(2*brokers)
	for i := range brokers {
		n := &apacheNode{t: t, address: Loopback(port + i), folder: t.TempDir()}
		n.arguments = []string{
			fmt.Sprint("--brokers=", brokers), fmt.Sprint("--only=", i), fmt.Sprint(port), "log.dirs=" + filepath.Join(n.folder, "data"),
			"broker.session.timeout.ms=3000", "broker.heartbeat.interval.ms=500",
		}
		t.Cleanup(n.kill)
		c.add(n.address, n)
	}
	return c
}

// Configure gives Apache brokers, from their next start, more of the arguments that tests/kafka.sh takes after the port.
func (c *Cluster) Configure(arguments ...string) {
	for _, n := range c.nodes {
		apache := n.(*apacheNode)
		apache.arguments = append(apache.arguments, arguments...)
	}
}

type apacheNode struct {
	t               testing.TB
	address, folder string
	arguments       []string // of kafka.sh

	script   *exec.Cmd
	lifeline io.Closer
}

func (n *apacheNode) must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

func (n *apacheNode) start() {
	log, err := os.Create(filepath.Join(n.folder, "log"))
	n.must(err)
	defer log.Close()
	_, thisFile, _, _ := runtime.Caller(0)
	script := filepath.Join(filepath.Dir(thisFile), "..", "..", "tests", "kafka.sh")

	// The broker lives as long as its standard input, so not even a killed test leaves it behind.
	n.script = exec.Command("sh", append([]string{"-c", `"$0" "$@" & read -r _; kill $!; wait`, script}, n.arguments...)...)
	n.script.Env = append(os.Environ(), "JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1")
	n.script.Stdout, n.script.Stderr, n.script.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true}
	n.lifeline, err = n.script.StdinPipe()
	n.must(err)
	n.must(n.script.Start())
}

func (n *apacheNode) await() {
	for deadline := time.Now().Add(3 * patience); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if conn, err := net.Dial("tcp", n.address); err == nil {
			conn.Close()
			return
		}
	}
	text, _ := os.ReadFile(filepath.Join(n.folder, "log"))
	n.t.Fatalf("Apache Kafka did not start:\n%s", text)
}

func (n *apacheNode) kill() {
	if n.script != nil {
		n.lifeline.Close()
		_ = n.script.Wait() // its status is that of the kill
		n.script = nil
	}
}

func (n *apacheNode) freeze() (thaw func()) {
	group := -n.script.Process.Pid
	n.must(syscall.Kill(group, syscall.SIGSTOP))
	thaw = sync.OnceFunc(func() { n.must(syscall.Kill(group, syscall.SIGCONT)) })
	n.t.Cleanup(thaw)
	return thaw
}
