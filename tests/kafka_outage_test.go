package tests

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// lastingFlags let nothing expire, so that a fault at any moment still shows at the end.
var lastingFlags = slices.Concat([]string{"--lateness", "1000d"}, strictFlags[2:])

func TestKafkaKillsLoseAndDoubleNothing(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		stream := newOrderedStream(t, broker, 3)
		s := newServer(t, slices.Concat(reading(stream.topic, "--checkpoint-every", "1ms"), lastingFlags)...)
		rng := rand.New(rand.NewPCG(3, 0))
		for range *kills {
			stream.write(1 + rng.IntN(20))
			s.launch()
			if rng.IntN(3) == 0 {
				time.Sleep(time.Duration(rng.IntN(30_000)) * time.Microsecond)
			} else {
				s.await("it is ready", func(status querysock.Status) bool { return status.Ready })
				time.Sleep(time.Duration(rng.IntN(8_000)) * time.Microsecond)
			}
			s.kill()
			if s.waitExit() != -1 {
				t.Fatal("the daemon exited by itself")
			}
		}
		s.start()
		stream.checkRead(s, lastingFlags...)
	})
}

func TestBrokerOutages(t *testing.T) {
	kafkatest.EachCluster(t, 1, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic := cluster.UnusedTopic(t)
		stream := &orderedStream{topic: topic, partitions: 1, next: mixedUpdates(8, 60)}
		flags := slices.Concat(reading(topic), lastingFlags)
		s, stopped := newServer(t, flags...), newServer(t, append(flags, "--group", "stopped")...)
		goOn := func() {
			t.Helper()
			stream.write(50)
			s.awaitSeq(len(stream.written))
		}

		t.Log("down at the start")
		s.launch()
		s.awaitProblem("cannot reach Kafka at " + cluster.Address)
		cluster.Start()
		topic.Create(2)
		goOn()

		t.Log("crashed and restarted")
		cluster.Kill(0)
		s.awaitProblem("connection refused")
		s.await("no lag is claimed", func(status querysock.Status) bool {
			return !slices.ContainsFunc(status.Partitions, func(p querysock.Partition) bool { return p.Lag != -1 || !p.LagUnknown })
		})
		if lag := s.metric(`thicket_kafka_lag{partition="0"}`); !math.IsNaN(lag) {
			t.Errorf("the lag's metric is %v", lag)
		}
		s.ask("densest")
		cluster.Start()
		goOn()

		t.Log("frozen with its connections open")
		stopped.start()
		stopped.awaitSeq(len(stream.written))
		thaw := cluster.Freeze(0)
		stopped.stop()
		checkVerifies(t, "--data", stopped.data)
		s.awaitProblem("does not answer")
		s.ask("densest")
		thaw()
		goOn()

		stream.checkRead(s, lastingFlags...)
	})
}
