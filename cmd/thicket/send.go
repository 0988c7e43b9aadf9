package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/thicket-graph/thicket/cmd/thicket/internal/replay"
	"github.com/thicket-graph/thicket/daemon"
	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

func init() { register(newSendCommand) }

// sendBatch is large enough that a daemon's sync of each request costs little.
const sendBatch = 1 << 15

type sendFlags struct {
	socket  string
	speed   float64
	maxSkew time.Duration
	kafka   *kafkaFlags
	input   *inputFlags
}

func newSendCommand() *cobra.Command {
	f := new(sendFlags)
	cmd := &cobra.Command{
		Use:   "send FILE...",
		Short: "Feed files to a daemon or a Kafka topic",
		Long: `Feed files to a daemon or a Kafka topic, in order of time.

A FILE is an edge list as it was downloaded or exported: text, CSV, JSON, Matrix Market or Parquet,
packed or not, or - for standard input. Every row is read and checked before the first is sent.`,
		Example: `  thicket send follows.csv
  thicket send CollegeMsg.txt.gz --brokers localhost:9092 --topic follows --speed 86400
  echo 'ann bob 1700000000' | thicket send -`,
		Args: needFiles,
		RunE: f.run,
	}
	cmd.Flags().SortFlags = false
	addSocketFlag(cmd, &f.socket)
	addSpeedFlag(cmd, &f.speed)
	addDurationFlag(cmd, &f.maxSkew, "max-skew", daemon.DefaultMaxSkew, "a row is bad if its time is this far past the wall clock, as for the daemon")
	f.input, f.kafka = addInputFlags(cmd), addKafkaFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("socket", "brokers")
	cmd.MarkFlagsMutuallyExclusive("socket", "topic")
	return cmd
}

// sender is where updates go.
type sender interface {
	Send(context.Context, []maintain.Update) error
	Close()

	check(*maintain.Update) error   // says why an update would be refused
	receipt(context.Context) string // says where the updates went, and what became of them
}

func (f *sendFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.input.validate(); err != nil {
		return err
	}
	to, err := f.connect(cmd)
	if err != nil {
		return plainInterrupt(err)
	}
	defer to.Close()
	data, err := f.input.read(cmd, paths, f.speed > 0, f.checker(to))
	if err != nil {
		return err
	}
	defer data.Close()

	var sent atomic.Int64
	bar := showProgress(cmd.ErrOrStderr(), "sending", data.Len(), func() int { return int(sent.Load()) })
	err = replay.Feeder{Batch: sendBatch, Speed: f.speed, Apply: func(batch []maintain.Update) error {
		replay.Stamp(batch, time.Now().UnixNano())
		// An interrupt lets this batch end, so that the count is right.
		if err := to.Send(context.WithoutCancel(cmd.Context()), batch); err != nil {
			return err
		}
		sent.Add(int64(len(batch)))
		return nil
	}}.Run(cmd.Context(), data.Updates())
	bar.stop()
	if err != nil {
		return fmt.Errorf("%w (%d of %d updates were sent before that)", plainInterrupt(err), sent.Load(), data.Len())
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Sent %d updates to %s.\n", data.Len(), to.receipt(cmd.Context()))
	return nil
}

// checker finds beforehand the rows that a daemon would refuse halfway through.
func (f *sendFlags) checker(to sender) func(*maintain.Update) error {
	latest := time.Now().Add(f.maxSkew)
	return func(u *maintain.Update) error {
		if at := time.Unix(0, u.Time); at.After(latest) {
			latest = time.Now().Add(f.maxSkew)
			if at.After(latest) { // a pipe may have been open for long
				return fmt.Errorf("time: %s is more than --max-skew in the future", at.UTC().Format(time.RFC3339))
			}
		}
		return to.check(u)
	}
}

func (f *sendFlags) connect(cmd *cobra.Command) (sender, error) {
	if !f.kafka.used() || cmd.Flags().Changed("socket") {
		return reachDaemon(cmd.Context(), f.socket)
	}
	cluster, err := f.kafka.cluster()
	if err != nil {
		return nil, err
	}
	return topicSender{ingest.NewProducer(cluster, f.kafka.topic), f.kafka.topic}, nil
}

type topicSender struct {
	*ingest.Producer
	topic string
}

func (topicSender) check(*maintain.Update) error { return nil }

func (t topicSender) receipt(context.Context) string { return "the topic " + t.topic }
