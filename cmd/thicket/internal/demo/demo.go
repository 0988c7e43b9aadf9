// Package demo runs the whole pipeline in one process, on a made-up follower
// stream, and tells what happens. The daemon sees only the Kafka topic, and the
// story reports only what the daemon's socket answers.
package demo

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

const (
	topic       = "follows"
	alertsTopic = "alerts"
	partitions  = 3
	window      = 2 * time.Hour
	seed        = 1
)

// Config says where a demo shows itself.
type Config struct {
	Out      io.Writer
	Terminal bool   // Out can redraw a line
	Colour   bool   // Out takes ANSI colours
	Command  string // how the user runs thicket, for the queries to try
	Socket   string // "" for one in the demo's temporary folder
	Version  string
	// Hour is the wall time that an hour of the story takes, at the least.
	Hour time.Duration
	// Dashboard, if set, is called once the daemon is ready. The demo shows url, and runs serve until it ends.
	Dashboard func(*querysock.Client) (url string, serve func(context.Context) error, err error)
}

// Run tells the story, and then answers queries. When ctx ends, it removes its files and returns nil.
func Run(ctx context.Context, c Config) error {
	folder, err := os.MkdirTemp("", "thicket-demo-")
	if err != nil {
		return fmt.Errorf("the demo needs a temporary folder: %w", err)
	}
	defer os.RemoveAll(folder)
	c.Socket = cmp.Or(c.Socket, filepath.Join(folder, "thicket.sock"))

	broker, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(partitions, topic, alertsTopic))
	if err != nil {
		return fmt.Errorf("cannot start the demo's broker: %w", err)
	}
	defer broker.Close()
	cluster := ingest.Cluster{Brokers: broker.ListenAddrs()}

	ready := make(chan struct{})
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error {
		return daemon.Run(running, daemon.Config{
			Data:            filepath.Join(folder, "store"),
			Socket:          c.Socket,
			Engine:          maintain.Config{Window: window, Indexes: maintain.AllIndexes},
			Kafka:           &ingest.ConsumerConfig{Cluster: cluster, Topic: topic},
			CheckpointEvery: 100 * time.Millisecond,
			DetectRings:     true,
			RingsCPU:        1,
			AlertsTopic:     alertsTopic,
			HistoryEvery:    time.Minute,
			Version:         c.Version,
			Ready:           func() { close(ready) },
		})
	})
	group.Go(func() error {
		select {
		case <-ready:
		case <-running.Done():
			return nil
		}
		if err := perform(running, c, cluster); running.Err() == nil {
			return err
		}
		return nil
	})
	return group.Wait()
}

// perform tells the story on a daemon that is ready.
func perform(ctx context.Context, c Config, cluster ingest.Cluster) error {
	s := &story{
		Config:   c,
		script:   newScript(seed, time.Now().UTC().Truncate(time.Hour)),
		screen:   &screen{out: c.Out, terminal: c.Terminal, colour: c.Colour},
		client:   querysock.NewClient(c.Socket),
		producer: ingest.NewProducer(cluster, topic),
	}
	defer s.client.Close()
	defer s.producer.Close()
	defer s.screen.close()

	group, ctx := errgroup.WithContext(ctx)
	if c.Dashboard != nil {
		url, serve, err := c.Dashboard(s.client)
		if err != nil {
			return err
		}
		s.url = url
		group.Go(func() error { return serve(ctx) })
	}
	s.introduce(cluster.Brokers[0])
	group.Go(func() error { return s.play(ctx) })
	return group.Wait()
}
