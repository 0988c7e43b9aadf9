package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/internal/kafkatest"
	"github.com/thicket-graph/thicket/querysock"
)

// The faults follow each other on one cluster, since Apache Kafka is slow to start.
func TestThreeBrokers(t *testing.T) {
	kafkatest.EachCluster(t, 3, func(t *testing.T, cluster *kafkatest.Cluster) {
		cluster.Start()
		topic, fragile := cluster.UnusedTopic(t), cluster.UnusedTopic(t)
		topic.CreateOn([][]int32{{0, 1, 2}, {1, 2, 0}, {2, 0, 1}})
		fragile.CreateOn([][]int32{{1, 0}}, "unclean.leader.election.enable=true")
		topic.AwaitReplicas(0, 3)
		fragile.AwaitReplicas(0, 2)
		send := func(followers string) {
			t.Helper()
			if _, stderr, status := thicket(t, strings.Join(follows(followers), "\n"), append([]string{"send", "-"}, reading(topic)...)...); status != 0 {
				t.Fatal(stderr)
			}
		}
		s := serve(t, "--brokers", cluster.Addresses[0], "--topic", topic.Name)
		send("a b c d e f")
		s.awaitFollowers("a b c d e f")

		t.Log("the first of send's brokers is frozen")
		thaw := cluster.Freeze(0)
		send("g h i j k l")
		s.awaitFollowers("a b c d e f g h i j k l")
		thaw()
		topic.AwaitReplicas(0, 3)
		fragile.AwaitReplicas(0, 2)
		fragile.Write(0, follows("a b c")...)

		t.Log("the only broker that the daemon was given dies, and then a partition is added")
		cluster.Kill(0)
		topic.Write(0, follows("m")...)
		topic.GrowOn(1, 2, 0)
		topic.Write(3, follows("n")...)
		s.awaitFollowers("a b c d e f g h i j k l m n")
		s.kill()

		if cluster.Fake == nil { // the in-process brokers share one log
			testUncleanElection(t, cluster, fragile)
		}
	})
}

// The topic is led by broker 1, and its other replica is on broker 0, which is down and has three records.
func testUncleanElection(t *testing.T, cluster *kafkatest.Cluster, topic *kafkatest.Topic) {
	t.Log("an unclean election loses two records")
	topic.AwaitReplicas(0, 1)
	topic.Write(0, follows("d e")...)
	flags := reading(topic, "--repeats", "sum")
	s := serve(t, flags...)
	s.awaitFollowers("a b c d e")

	cluster.Kill(1)
	cluster.Start(0)
	const message = "offsets 3 to 4 were read, and then lost"
	if status := s.waitExit(); status != 1 || !strings.Contains(s.log(), message) {
		t.Fatalf("exit status %d", status)
	}
	topic.Write(0, follows("x y z")...)
	s.flags = append(flags, "--on-gap", "continue")
	s.start()
	s.awaitFollowers("a b c d e x y z") // which counts the updates too
}

func TestSeveralTopicsMakeOneGraph(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, broker *kafkatest.Broker) {
		one, other := broker.NewTopic(t, 1), broker.NewTopic(t, 1)
		one.Write(0, follows("a")...)
		other.Write(0, follows("b c")...)
		s := serve(t, reading(one)...)
		s.awaitFollowers("a")
		s.stop()

		s.flags = reading(one, "--topic", other.Name, "--group", one.Name)
		s.launch()
		if status := s.waitExit(); status != 1 || !strings.Contains(s.log(), "--accept-change") {
			t.Fatalf("with one more topic, the exit status is %d", status)
		}
		s.flags = append(s.flags, "--accept-change")
		s.start()
		s.awaitFollowers("a b c")
		eventually(t, "the group has both offsets", func() bool { return one.Committed(one.Name, 0) == 1 && other.Committed(one.Name, 0) == 2 })
		s.stop()

		one.Write(0, follows("d")...)
		s.flags = []string{"--brokers", broker.Address, "--topic", other.Name + "," + one.Name}
		s.start()
		s.awaitFollowers("a b c d")
		for _, p := range s.status().Partitions {
			lag := s.metric(fmt.Sprintf(`thicket_kafka_lag{partition="0",topic=%q}`, p.Topic))
			if p != (querysock.Partition{Topic: p.Topic, Offset: 2}) || lag != 0 {
				t.Errorf("got %+v, and a metric of %v", p, lag)
			}
		}
	})
}
