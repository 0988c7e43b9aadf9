package kafkatest

import (
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Cluster is some brokers of one test's own, which it may kill and freeze. They are numbered from 0, and keep their
// addresses and records. A topic has a replica on each. Address lists them all, with commas.
type Cluster struct {
	Broker
	Addresses []string
	nodes     []node
}

type node interface {
	start()
	await() // until it takes connections
	kill()
	freeze() (thaw func())
}

// EachCluster runs a test on a cluster of each kind that has not been started yet, in parallel with other tests.
func EachCluster(t *testing.T, brokers int, test func(*testing.T, *Cluster)) {
	t.Parallel()
	t.Run("fake", func(t *testing.T) { t.Parallel(); test(t, FakeCluster(t, brokers)) })
	t.Run("apache", func(t *testing.T) { t.Parallel(); test(t, ApacheCluster(t, brokers)) })
}

func (c *Cluster) add(address string, n node) {
	c.Addresses, c.nodes = append(c.Addresses, address), append(c.nodes, n)
	c.Address, c.replicas = strings.Join(c.Addresses, ","), len(c.nodes)
}

// Start starts those brokers, or else all, and waits until they take connections.
func (c *Cluster) Start(brokers ...int) {
	var started []node
	for i, n := range c.nodes {
		if len(brokers) == 0 || slices.Contains(brokers, i) {
			n.start()
			started = append(started, n)
		}
	}
	for _, n := range started {
		n.await()
	}
}

// Kill is kill -9.
func (c *Cluster) Kill(broker int) { c.nodes[broker].kill() }

// Freeze stops a broker with its connections open.
func (c *Cluster) Freeze(broker int) (thaw func()) { return c.nodes[broker].freeze() }

// FakeCluster returns in-process brokers that have not been started. When one is killed or frozen, its partitions
// move at once to one that is up, but the groups that it coordinates do not.
func FakeCluster(t testing.TB, brokers int, options ...kfake.Opt) *Cluster {
	c := new(Cluster)
	listen := kfake.ListenFn(func(network, address string) (net.Listener, error) {
		listener, err := net.Listen(network, address)
		if err != nil {
			return nil, err
		}
		link := NewLink(t, listener.Addr().String())
		c.add(link.Address, &fakeNode{cluster: c, id: int32(len(c.nodes)), link: link})
		advertised, err := net.ResolveTCPAddr(network, link.Address)
		return behindLink{listener, advertised}, err
	})
	c.Fake = Fake(t, append([]kfake.Opt{kfake.NumBrokers(brokers), listen}, options...)...).Fake
	return c
}

// Link returns the one through which an in-process broker is reached.
func (c *Cluster) Link(broker int) *Link { return c.nodes[broker].(*fakeNode).link }

type behindLink struct {
	net.Listener
	advertised net.Addr
}

func (b behindLink) Addr() net.Addr { return b.advertised }

type fakeNode struct {
	cluster *Cluster
	id      int32
	link    *Link
	up      bool
}

func (n *fakeNode) await() {}

func (n *fakeNode) start() {
	n.link.Connect()
	n.up = true
}

func (n *fakeNode) kill() {
	n.link.Cut()
	n.resign()
}

func (n *fakeNode) freeze() (thaw func()) {
	resume := n.link.Freeze()
	n.resign()
	return sync.OnceFunc(func() { resume(); n.up = true })
}

// resign does a controller's work.
func (n *fakeNode) resign() {
	n.up = false
	t, nodes := n.link.t, n.cluster.nodes
	heir := slices.IndexFunc(nodes, func(other node) bool { return other.(*fakeNode).up })
	if heir < 0 {
		return
	}
	admin := (&Broker{Address: n.cluster.Addresses[heir]}).client(t)
	defer admin.Close()
	response, err := kmsg.NewPtrMetadataRequest().RequestWith(t.Context(), admin.SeedBrokers()[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			if p.Leader != n.id {
				continue
			}
			if err := n.cluster.Fake.MoveTopicPartition(*topic.Topic, p.Partition, int32(heir)); err != nil {
				t.Fatal(err)
			}
		}
	}
}
