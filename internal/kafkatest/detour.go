package kafkatest

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
)

// A Detour is one client's own way to a cluster, so that a test can cut off that client and no other.
type Detour struct {
	Address string // of all its brokers, with commas
	cut     atomic.Bool
	swaps   [][2][]byte
}

// NewDetour returns one that is open. It edits the brokers' answers to name itself in their place.
func (b *Broker) NewDetour(t testing.TB) *Detour {
	d := new(Detour)
	var own []string
	listeners := map[net.Listener]string{}
	for broker := range strings.SplitSeq(b.Address, ",") {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { listener.Close() })
		listeners[listener], own = broker, append(own, listener.Addr().String())
		d.swaps = append(d.swaps, [2][]byte{onTheWire(broker), onTheWire(listener.Addr().String())})
	}
	d.Address = strings.Join(own, ",")
	for listener, broker := range listeners {
		go func() {
			for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
				go d.carry(client, broker)
			}
		}()
	}
	return d
}

// onTheWire spells an address as Kafka's messages do: the host, and then the port in four bytes.
func onTheWire(address string) []byte {
	parsed := netip.MustParseAddrPort(address)
	return binary.BigEndian.AppendUint32([]byte(parsed.Addr().String()), uint32(parsed.Port()))
}

// Cut has everything that is sent either way vanish, until mend is called.
func (d *Detour) Cut() (mend func()) {
	d.cut.Store(true)
	return func() { d.cut.Store(false) }
}

func (d *Detour) carry(client net.Conn, address string) {
	defer client.Close()
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer broker.Close()
	go func() {
		defer broker.Close()
		d.pass(broker, client)
	}()
	d.pass(client, broker)
}

func (d *Detour) pass(to, from net.Conn) {
	for {
		var size [4]byte
		if _, err := io.ReadFull(from, size[:]); err != nil {
			return
		}
		message := make([]byte, binary.BigEndian.Uint32(size[:]))
		if _, err := io.ReadFull(from, message); err != nil {
			return
		}
		for _, swap := range d.swaps {
			message = bytes.ReplaceAll(message, swap[0], swap[1])
		}
		if !d.cut.Load() {
			_, _ = to.Write(append(size[:], message...)) // the next read fails too
		}
	}
}
