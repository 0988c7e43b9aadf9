package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

func (t *table) status(s *querysock.Status) {
	if s.Ready {
		t.row("ready", "yes")
	} else {
		t.row("ready", "no: "+s.Problem)
	}
	if s.Graph != "" {
		t.row("graph", s.Graph)
	}
	t.row("updates", s.Seq)
	if c := s.CatchUp; c != nil {
		t.row("catching up", fmt.Sprintf("%s: at update %d, with %d records and about %.0f s to go", c.Stage, c.Seq, c.Behind, c.SecondsLeft))
	}
	t.row("clock", s.Time)
	t.row("vertices", s.Vertices)
	t.row("edges", s.Edges)
	if s.Window > 0 {
		t.row("window", formatDuration(time.Duration(s.Window*float64(time.Second))))
	}
	t.row("skipped", fmt.Sprintf("%d self-loops, %d outdated, %d rejected", s.Skipped.SelfLoops, s.Skipped.Outdated, s.Skipped.Rejected))
	if s.Skipped.LeftOut > 0 {
		t.row("left out", s.Skipped.LeftOut)
	}
	if s.Version == "" { // a file, where the rest means nothing
		return
	}
	t.row("indexes", cmp.Or(strings.Join(s.Indexes, ","), "none"))
	t.row("influence", fmt.Sprintf("%s, as of update %d", s.Influence, s.InfluenceSeq))
	checkpoint := fmt.Sprintf("update %d", s.CheckpointSeq)
	if s.CheckpointTime != nil {
		checkpoint += ", written " + cellText(s.CheckpointTime)
	}
	t.row("checkpoint", checkpoint)
	t.row("version", s.Version)
	if s.Topic != "" {
		t.row("topic", s.Topic)
		if s.Throttled > 0 {
			t.row("throttled", fmt.Sprintf("by a broker's quota, last for %.3g s", s.Throttled))
		}
		t.gap()
		t.header(len(s.Partitions), "PARTITION OFFSET LAG", "No partitions are known yet.")
	}
	for _, p := range s.Partitions {
		var lag any = p.Lag
		if p.LagUnknown {
			lag = "unknown"
		}
		t.row(partitionCell(p.Topic, p.Partition), p.Offset, lag)
	}
	if s.Fleet != nil {
		t.fleet(s.Fleet)
	}
}

func (t *table) fleet(f *querysock.Fleet) {
	t.gap()
	t.header(len(f.Members), "MEMBER HOLDS LEADS", "It has not joined the fleet yet.")
	for _, m := range f.Members {
		t.row(m.URL, cmp.Or(strings.Join(m.Holds, ","), "-"), cmp.Or(strings.Join(m.Leads, ","), "-"))
	}
}

// partitionCell names a partition as Kafka's tools do, where several topics are read.
func partitionCell(topic string, partition int) any {
	if topic == "" {
		return partition
	}
	return fmt.Sprintf("%s-%d", topic, partition)
}

func (t *table) health(*querysock.Health) { t.row("ok") }

func (t *table) history(answer *querysock.History) {
	t.header(len(answer.Snapshots), "TIME UPDATE CORE SOURCES TARGETS EDGES DENSITY", "No snapshots are recorded for that time.")
	for _, s := range answer.Snapshots {
		t.row(s.Time, s.Seq, kindOf(s.Block), s.Sources.Size, s.Targets.Size, s.Edges, s.Density)
	}
}

func (t *table) alerts(answer *querysock.Alerts) {
	t.header(len(answer.Alerts), "TIME ID ALERT", "There are no alerts.")
	for _, a := range answer.Alerts {
		if a.Graph != "" {
			t.row(a.Time, a.ID, fmt.Sprintf("in graph %s, %s", a.Graph, a))
		} else {
			t.row(a.Time, a.ID, a)
		}
	}
}

func (t *table) rejected(answer *querysock.Rejected) {
	t.header(len(answer.Records), "TIME PARTITION OFFSET REASON RECORD", "No records were rejected.")
	for _, r := range answer.Records {
		t.row(r.Time, partitionCell(r.Topic, r.Partition), r.Offset, r.Reason, fmt.Sprintf("%.80s", r.Value))
	}
}
