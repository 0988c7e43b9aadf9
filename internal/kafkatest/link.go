package kafkatest

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// UnusedPorts returns the first of some free ports in a row. They are below the range that
// the kernel hands out, so each stays free while its server is down.
func UnusedPorts(count int) int {
	for {
		first, free := 10_000+rand.IntN(10_000-count), 0
		for ; free < count; free++ {
			listener, err := net.Listen("tcp", Loopback(first+free))
			if err != nil || listener.Close() != nil {
				break
			}
		}
		if free == count {
			return first
		}
	}
}

// Loopback returns a port's address.
func Loopback(port int) string { return fmt.Sprint("127.0.0.1:", port) }

// Link is a proxy before a broker, which a test can cut, freeze and narrow.
type Link struct {
	Address string
	t       testing.TB
	target  string
	frozen  sync.RWMutex
	carried atomic.Int64

	mu       sync.Mutex
	open     map[io.Closer]bool // nil while it is cut
	rate     float64
	freeFrom time.Time
}

// NewLink returns a link that is cut.
func NewLink(t testing.TB, target string) *Link {
	l := &Link{Address: Loopback(UnusedPorts(1)), t: t, target: target}
	t.Cleanup(l.Cut)
	return l
}

// Limit caps what the broker sends, over all connections together. 0 is no limit.
func (l *Link) Limit(bytesPerSecond float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.rate = bytesPerSecond
}

// Carried returns how many bytes the broker has sent.
func (l *Link) Carried() int64 { return l.carried.Load() }

// Freeze holds back the broker's answers, and leaves its connections open.
func (l *Link) Freeze() (thaw func()) {
	l.frozen.Lock()
	thaw = sync.OnceFunc(l.frozen.Unlock)
	l.t.Cleanup(thaw)
	return thaw
}

// Cut closes every connection, and refuses new ones.
func (l *Link) Cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for open := range l.open {
		open.Close()
	}
	l.open = nil
}

// Connect takes connections until the link is cut.
func (l *Link) Connect() {
	listener, err := net.Listen("tcp", l.Address)
	if err != nil {
		l.t.Fatal(err)
	}
	l.mu.Lock()
	l.open = map[io.Closer]bool{listener: true}
	l.mu.Unlock()
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go l.relay(client)
		}
	}()
}

func (l *Link) relay(client net.Conn) {
	defer client.Close()
	l.mu.Lock()
	cut := l.open == nil
	if !cut {
		l.open[client] = true
	}
	l.mu.Unlock()
	if cut {
		return
	}
	broker, err := net.Dial("tcp", l.target)
	if err != nil {
		return
	}
	go func() {
		defer broker.Close()
		_, _ = io.Copy(broker, client) // until either side hangs up
	}()
	buffer := make([]byte, 32<<10)
	for {
		n, err := broker.Read(buffer)
		l.await(n)
		if _, failed := client.Write(buffer[:n]); err != nil || failed != nil {
			return
		}
	}
}

// await returns when that many bytes would have crossed the link.
func (l *Link) await(bytes int) {
	l.frozen.RLock()
	l.carried.Add(int64(bytes))
	l.frozen.RUnlock()

	l.mu.Lock()
	if l.rate > 0 {
		const lateness = 10 * time.Millisecond // of a sleeper, which must not count as the link's being idle
		if idle := time.Now().Add(-lateness); l.freeFrom.Before(idle) {
			l.freeFrom = idle
		}
		l.freeFrom = l.freeFrom.Add(time.Duration(float64(bytes) / l.rate * float64(time.Second)))
	}
	wait := time.Until(l.freeFrom)
	l.mu.Unlock()
	time.Sleep(wait)
}
