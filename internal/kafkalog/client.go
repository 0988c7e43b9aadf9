// Package kafkalog reads and writes Kafka's partitions, without losing or doubling a record.
//
// It stands on kafka-go's protocol, SASL and compression packages. That library's Reader and Writer skip what
// retention has taken, hand over aborted records, expand a batch without bound, and repeat a write whose answer was
// lost. Its Transport asks one address for metadata, and lets SASL sessions expire. So connections and record batches
// are managed here. The messages that kafka-go lacks, those with topic IDs and leader epochs, are kmsg's wire types.
package kafkalog

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/sasl"
)

const (
	clientID = "thicket"

	// hedgeAfter is how long one broker has a question to itself that any broker can answer.
	hedgeAfter = time.Second

	// notAReplica is the replica ID of a consumer, and noEpoch stands for a leader epoch that is not known.
	notAReplica = -1
	noEpoch     = -1
)

// Cluster says how to reach Kafka. An ingest.Cluster converts to it.
type Cluster struct {
	Brokers []string
	TLS     *tls.Config
	SASL    sasl.Mechanism
}

// Client talks to a cluster. It is safe for concurrent use.
type Client struct {
	cluster Cluster
	open    context.Context // every connection ends with it
	hangUp  context.CancelFunc

	accepted atomic.Bool // a broker has answered a request, so the TLS and SASL settings are right

	mu      sync.Mutex
	brokers []string // the latest that metadata named, and the given ones; the first is asked first
	idle    map[string][]*link
}

// NewClient returns a client that connects when it is first used.
func NewClient(cluster Cluster) *Client {
	open, hangUp := context.WithCancel(context.Background())
	return &Client{cluster: cluster, open: open, hangUp: hangUp, brokers: slices.Clone(cluster.Brokers), idle: map[string][]*link{}}
}

// Close ends every connection at once, also those that await an answer.
func (c *Client) Close() {
	c.hangUp()
}

// Brokers returns every address at which the cluster is known, one that answered lately first.
func (c *Client) Brokers() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.brokers)
}

// learn replaces the brokers that earlier metadata named. Those that stay keep their order.
func (c *Client) learn(named []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.brokers = slices.DeleteFunc(c.brokers, func(address string) bool {
		return !slices.Contains(named, address) && !slices.Contains(c.cluster.Brokers, address)
	})
	for _, address := range named {
		if !slices.Contains(c.brokers, address) {
			c.brokers = append(c.brokers, address)
		}
	}
}

// prefer turns the list of brokers until it starts with that one.
func (c *Client) prefer(address string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.Index(c.brokers, address); i > 0 {
		c.brokers = slices.Concat(c.brokers[i:], c.brokers[:i])
	}
}

// preferAnother gets past a broker that answers, but whose metadata may be out of date.
func (c *Client) preferAnother() {
	if brokers := c.Brokers(); len(brokers) > 1 {
		c.prefer(brokers[1])
	}
}

// An asker sends a request to one broker.
type asker interface {
	roundTrip(context.Context, protocol.Message) (protocol.Message, error)
}

func ask[Response protocol.Message](ctx context.Context, broker asker, request protocol.Message) (response Response, err error) {
	message, err := broker.roundTrip(ctx, request)
	if err != nil {
		return response, err
	}
	return message.(Response), nil
}

// pooled asks a broker on whichever of the client's links to it is free.
type pooled struct {
	*Client
	address string
}

func (c *Client) at(address string) asker { return pooled{c, address} }

func (p pooled) roundTrip(ctx context.Context, request protocol.Message) (protocol.Message, error) {
	p.mu.Lock()
	link := &link{client: p.Client, address: p.address}
	if idle := p.idle[p.address]; len(idle) > 0 {
		link, p.idle[p.address] = idle[len(idle)-1], idle[:len(idle)-1]
	}
	p.mu.Unlock()

	wasIdle := link.conn != nil
	response, err := link.roundTrip(ctx, request)
	// Brokers close idle connections. A write's records can be read only once, so its writer repeats it.
	if wasIdle && errors.Is(err, errHungUp) && request.ApiKey() != protocol.Produce {
		response, err = link.roundTrip(ctx, request)
	}
	if link.conn != nil {
		p.mu.Lock()
		p.idle[p.address] = append(p.idle[p.address], link)
		p.mu.Unlock()
	}
	return response, err
}

// askAny returns the first answer of any broker. It asks the next whenever one fails or is slow, and lets the
// slow one go on, so neither a frozen broker nor a slow cluster defeats it.
func askAny[Response any](ctx context.Context, c *Client, try func(context.Context, asker) (Response, error)) (Response, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	type outcome struct {
		address  string
		response Response
		err      error
	}
	brokers := c.Brokers()
	outcomes := make(chan outcome, len(brokers))
	failure := errors.New("no broker is given")
	for asked, failed := 0, 0; failed < len(brokers); {
		var hedge <-chan time.Time
		if asked < len(brokers) {
			go func(address string) {
				response, err := try(ctx, c.at(address))
				outcomes <- outcome{address, response, err}
			}(brokers[asked])
			asked++
			hedge = time.After(hedgeAfter)
		}
		select {
		case <-hedge:
		case o := <-outcomes:
			if o.err == nil {
				c.prefer(o.address)
				return o.response, nil
			}
			failed++
			if failed == 1 || !isUnreachable(o.err) { // a refused login says more than a broker that is down
				failure = o.err
			}
		}
	}
	var none Response
	return none, fmt.Errorf("cannot reach Kafka at %s: %w", strings.Join(brokers, ","), failure)
}
